// The browser's own choosers. Each resolves to nothing if the user cancels.
import { Core } from "../core";
import { ofType } from "../messages";
import { BluetoothLine, UART } from "./bluetooth";
import { Device } from "./device";
import { SerialLine } from "./serial";
import type { Session } from "./session";
import { absent, Strap } from "./strap";

export const canUseBluetooth = "bluetooth" in navigator;
export const canUseSerial = "serial" in navigator;

/** A missing adapter has the same name as a cancelled choice. */
function cancelled(error: Error): undefined {
  if (error.name !== "NotFoundError" || /adapter|disabled/i.test(error.message)) throw error;
}

export async function chooseBluetooth(): Promise<Session | undefined> {
  const core = new Core();
  const known = ofType(await core.call("foreign_list").finally(() => core.close()), "characteristic");
  const services = new Set([UART, ...known.filter(({ measures }) => measures).map(({ service }) => service)]);
  const filters = [...services].map((service) => ({ services: [service] }));
  const optionalServices = known.map(({ service }) => service);
  const device = await navigator.bluetooth.requestDevice({ filters, optionalServices }).catch(cancelled);
  if (!device?.gatt) return undefined;
  const server = await device.gatt.connect().catch(() => {
    throw new Error(`${device.name ?? "The device"} does not connect. Wake it, bring it closer, and try again.`);
  });
  const isOurs = await server.getPrimaryService(UART).catch(absent);
  return isOurs ? new Device(new BluetoothLine(device)) : new Strap(device, known);
}

export async function chooseSerial(): Promise<Session | undefined> {
  const port = await navigator.serial.requestPort().catch(cancelled);
  return port && new Device(new SerialLine(port));
}
