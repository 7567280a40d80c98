export function load(url: string): Promise<unknown> {
  return import(url);
}
