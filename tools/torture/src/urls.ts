const ADDRESS = /(?<=[@/=])[\w.-]+:\d+(?=[/?&]|$)/

/** The `host:port` in a store's URL. */
export function addressIn(url: string): string {
  return ADDRESS.exec(url)![0]
}

export function withAddress(url: string, address: string): string {
  return url.replace(ADDRESS, address)
}

export function withTimeout(url: string, milliseconds: number): string {
  return `${url}${url.includes('?') ? '&' : '?'}timeout=${milliseconds}`
}
