import type { Started } from './recipe.js'

let answer: Promise<boolean> | undefined

export function hasContainerRuntime(): Promise<boolean> {
  answer ??= import('testcontainers').then(({ getContainerRuntimeClient }) =>
    getContainerRuntimeClient().then(
      () => true,
      () => false,
    ),
  )
  return answer
}

interface Container {
  readonly image: string
  readonly ports: readonly (number | { container: number; host: number })[]
  readonly environment?: Record<string, string>
  readonly command?: string[]
  /** The server's URL, from the `host:port` of its first port. */
  url(address: string): string
}

export async function startContainer({ image, ports, environment = {}, command, url }: Container): Promise<Started> {
  const { GenericContainer } = await import('testcontainers')
  const container = new GenericContainer(image).withExposedPorts(...ports).withEnvironment(environment)
  const started = await (command ? container.withCommand(command) : container).withStartupTimeout(180_000).start()
  return { url: url(`${started.getHost()}:${started.getFirstMappedPort()}`), stop: () => started.stop() }
}
