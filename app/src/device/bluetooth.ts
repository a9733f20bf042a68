import type { Bytes } from "../messages";
import { pause } from "../signal";
import type { Line, LineEvents } from "./line";

export const UART = "6e400001-b5a3-f393-e0a9-e50e24dcca9e";
const UART_RX = "6e400002-b5a3-f393-e0a9-e50e24dcca9e";
const UART_TX = "6e400003-b5a3-f393-e0a9-e50e24dcca9e";
const RETRY_MS = 1000;
const MOST_QUEUED = 32;

export async function subscribe(characteristic: BluetoothRemoteGATTCharacteristic, take: (bytes: Bytes) => void) {
  characteristic.oncharacteristicvaluechanged = () => {
    const value = characteristic.value;
    if (value) take(new Uint8Array(value.buffer, value.byteOffset, value.byteLength).slice());
  };
  await characteristic.startNotifications();
}

/** Keeps a device connected, and sets it up anew each time. */
export class Tether {
  private isClosed = false;

  constructor(private readonly device: BluetoothDevice) {}

  async hold(setUp: (server: BluetoothRemoteGATTServer) => Promise<void>, events: Omit<LineEvents, "received">) {
    const server = this.device.gatt;
    while (server && !this.isClosed) {
      try {
        await server.connect();
        const lost = new Promise((resolve) => {
          this.device.ongattserverdisconnected = resolve;
        });
        if (!this.isClosed) {
          await setUp(server);
          events.changed(true);
          await lost;
        }
      } catch (error) {
        // A connection that stands, on which something is refused, is not a matter of range.
        if (server.connected)
          events.troubled(
            `The device refuses (${(error as Error).message}) To pair it, press its button or switch it on anew.`,
          );
      }
      server.disconnect();
      events.changed(false);
      await pause(RETRY_MS);
    }
  }

  close(): void {
    this.isClosed = true;
    this.device.gatt?.disconnect();
  }
}

/** The Nordic UART Service of a vitalkit device. */
export class BluetoothLine implements Line {
  readonly isSerial = false;
  private readonly tether: Tether;
  private toDevice?: BluetoothRemoteGATTCharacteristic;
  private writing = Promise.resolve();
  private queued = 0;

  constructor(device: BluetoothDevice) {
    this.tether = new Tether(device);
  }

  open(events: LineEvents): void {
    this.tether.hold(async (server) => {
      const service = await server.getPrimaryService(UART);
      this.toDevice = await service.getCharacteristic(UART_RX);
      await subscribe(await service.getCharacteristic(UART_TX), events.received);
    }, events);
  }

  /** The browser allows one write at a time. */
  send(bytes: Bytes): void {
    if (this.queued === MOST_QUEUED) return;
    this.queued++;
    this.writing = this.writing.then(async () => {
      await this.toDevice?.writeValueWithoutResponse(bytes).catch(() => {});
      this.queued--;
    });
  }

  close(): void {
    this.writing.then(() => this.tether.close());
  }
}
