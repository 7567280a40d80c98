// Which addresses a query may make the server connect to.
import { BlockList, isIP } from 'node:net';

const privateRanges = [
  ...['0.0.0.0/8', '127.0.0.0/8', '169.254.0.0/16'], // This host, loopback, link-local.
  ...['10.0.0.0/8', '172.16.0.0/12', '192.168.0.0/16', '100.64.0.0/10'], // Private networks, carrier NAT.
  ...['192.0.0.0/24', '198.18.0.0/15', '224.0.0.0/3'], // Protocol use, benchmarks, multicast, reserved.
  ...['::/96', 'fc00::/7', 'fe80::/9', 'ff00::/8'], // Loopback, unique local, link- and site-local, multicast.
  ...['::ffff:0:0:0/96', '64:ff9b:1::/48', '2001::/32', '2002::/16'], // Translations and tunnels that hide an IPv4 address.
];

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 4 ? 'ipv4' : 'ipv6');

/** A BlockList matches IPv4-mapped IPv6 addresses against its IPv4 ranges by itself. NAT64's are added here. */
function listOf(ranges: readonly string[]): BlockList {
  const list = new BlockList();
  for (const range of ranges) {
    const [address, bits = isIP(address) === 4 ? '32' : '128'] = range.split('/');
    if (isIP(address) === 0 || !/^\d+$/.test(bits) || Number(bits) > (isIP(address) === 4 ? 32 : 128)) {
      throw new Error(`"${range}" is not an IP address or a range such as 10.0.0.0/8`);
    }
    list.addSubnet(address, Number(bits), familyOf(address));
    if (isIP(address) === 4) list.addSubnet(`64:ff9b::${address}`, 96 + Number(bits), 'ipv6');
  }
  return list;
}

/** `allowed` is true for all private addresses, or else lists the addresses and ranges that the operator allows. */
export function addressFilter(allowed: boolean | readonly string[]): (address: string) => boolean {
  if (allowed === true) return () => true;
  const exceptions = listOf(allowed || []);
  // Reading IPv6 addresses for the first time takes milliseconds, which a launch need not wait for.
  let refused: BlockList | undefined;
  return (scoped) => {
    const [address] = scoped.split('%');
    if (isIP(address) === 0) return false;
    refused ??= listOf(privateRanges);
    return !refused.check(address, familyOf(address)) || exceptions.check(address, familyOf(address));
  };
}
