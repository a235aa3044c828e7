/** How to get one kind of server running, and how to clean up after a test on it. */
export interface Recipe {
  /** Names the backend in test titles and in the summary. */
  readonly title: string
  /** The environment variable that holds its URL. */
  readonly variable: string
  /** The command that makes a local server possible. */
  readonly fix: string
  container?(): Promise<Started>
  /** Installs what is missing, and prepares the folder. A `durable` server syncs each write to disk. */
  local(folder: string, durable: boolean): Promise<Launch>
  /** The server's name and version. It fails until the server is ready for use. */
  identify(url: string): Promise<string>
  /** The URL of a store of that name on the server. */
  storeUrl(url: string, name: string): string
  /** Removes all that the store of that name holds. */
  remove(url: string, name: string): Promise<void>
}

export interface Started {
  readonly url: string
  /** Of a server that does not tell its own. */
  readonly version?: string | undefined
  stop(): Promise<unknown>
}

/** The processes that make up a local server. */
export interface Launch extends Pick<Started, 'url' | 'version'> {
  readonly commands: readonly Command[]
  /** Runs once, when the processes are listening. It is repeated until it succeeds. */
  initialize?(): Promise<unknown>
}

export interface Command {
  readonly file: string
  readonly args: readonly string[]
  readonly user?: { readonly uid: number; readonly gid: number } | undefined
  /** The signal that ends it without waiting for clients. */
  readonly stopSignal?: NodeJS.Signals
}

/** Of every server that is started here. They listen on loopback only, and hold nothing but test data. */
export const PASSWORD = 'keytree-test-password'

export function withParameter(url: string, name: string, value: string): string {
  return `${url}${url.includes('?') ? '&' : '?'}${name}=${encodeURIComponent(value)}`
}
