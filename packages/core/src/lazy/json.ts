/** How a holder becomes JSON. `JSON.stringify` calls one `toJSON` per value, so it must convert the entities inside too. */
export let writeJson: (holder: object) => unknown;

/** The JSON stage depends on this one, so it hands its writer down. */
export function provideJsonWriter(writer: typeof writeJson): void {
  writeJson = writer;
}
