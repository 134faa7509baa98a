import { firstFile, installPlaces } from '../../src/node/locate-libdevice.ts';
import { lacks } from './tools.ts';

/** The path of NVIDIA's libdevice; skips the test without it. */
export function needsCudaLibdevice(context: Parameters<typeof lacks>[0]): string {
  const found = firstFile(installPlaces(process.env));
  return typeof found === 'string' ? found : lacks(context, "NVIDIA's libdevice");
}
