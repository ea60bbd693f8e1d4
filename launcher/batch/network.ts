/** Which of a host's addresses the ranks use. */
import { networkInterfaces } from "node:os";
import { InputError } from "../../matrix/errors.js";

const LOOPBACK = "127.0.0.1";

/** This host's IPv4 addresses that another host might reach; all, or those that an interface's name or an address picks. */
export function ownAddresses(interfaceName?: string): string[] {
  const named = Object.entries(networkInterfaces()).flatMap(([name, entries = []]) =>
    entries.filter((entry) => entry.family === "IPv4").map((entry) => ({ name, ...entry })),
  );
  const chosen = named.filter(({ name, address, internal }) =>
    interfaceName === undefined ? !internal : [name, address].includes(interfaceName),
  );
  if (chosen.length > 0) return chosen.map((entry) => entry.address);
  if (interfaceName === undefined) return [LOOPBACK];
  const choices = named.map(({ name, address }) => `${name} (${address})`).join(", ");
  throw new InputError(`--interface: this host has no IPv4 address for '${interfaceName}'; it has ${choices}`);
}

export function isOwnAddress(address: string): boolean {
  return address.startsWith("127.") || ownAddresses().includes(address);
}

/** An address that both hosts have, such as that of Docker's bridge, leads back to the host that dials it. */
export function worthDialling(addresses: readonly string[]): readonly string[] {
  const foreign = addresses.filter((address) => !isOwnAddress(address));
  return foreign.length > 0 ? foreign : addresses;
}
