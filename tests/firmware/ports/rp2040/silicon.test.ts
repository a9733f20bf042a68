// The bench objects to each of the mistakes that the bare emulator forgives. Every other test runs under these rules.
import { equal, throws } from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { built } from "./chips";
import { plugUart } from "./lines";
import { Pico } from "./pico";
import { boot, checksum, flash } from "./rom";
import { AT, Silicon } from "./silicon";

test("the checksum has the published check value of CRC-32/MPEG-2", () => {
  equal(checksum(Buffer.from("123456789")), 0x0376e6e7);
});

test("the ROM takes both images, and neither with a bit of the boot stage turned", () => {
  for (const profile of ["kit", "holter"]) {
    const { chip } = new Silicon();
    flash(chip, built(`${profile}.uf2`));
    boot(chip);
    chip.flash[200] = (chip.flash[200] ?? 0) ^ 1;
    throws(() => boot(chip), /checksum/);
  }
});

/** Each is a register, what the port's writes to it become, and the objection. */
const MISTAKES: [string, number, (value: number) => number, RegExp][] = [
  ["another read command", AT.ssi + 0xf4, (value) => value + (8 << 24), /flash is not mapped/],
  ["no time for the crystal", AT.xosc + 0x0c, () => 1, /under 1 ms/],
  ["a slow VCO", AT.pll + 8, () => 48, /VCO/],
  ["unpowered post dividers", AT.pll + 4, (value) => value | 8, /locked and powered/],
  ["overclocking", AT.pll + 0x0c, () => 0x61000, /over 133 MHz/],
  ["no peripheral clock", AT.clocks + 0x48, () => 0, /spi1 has no clock/],
  ["an undivided USB clock", AT.clocks + 0x58, () => 0x100, /clk_usb/],
  ["an undivided ADC clock", AT.clocks + 0x64, () => 0x100, /clk_adc/],
  ["a wrong tick", AT.watchdog + 0x2c, (value) => value - 2, /no microsecond/],
  ["the flash left in reset", AT.resets, (value) => value | (1 << 6), /ioQspi is used in its reset/],
  ["SDA on another function", AT.io + 8 * 4 + 4, (value) => (value === 3 ? 2 : value), /GP4 lacks/],
  ["MISO with its input off", AT.pads + 4 + 4 * 16, (value) => value & ~0x40, /GP16 lacks/],
  ["a pull on the analog pin", AT.pads + 4 + 4 * 26, (value) => value | 4, /analog pin/],
  ["a short I2C clock", AT.i2c0 + 0x20, (value) => value >> 1, /faster than fast mode/],
  ["a wrong bit rate", AT.uart0 + 0x24, (value) => value + 2, /UART runs at/],
];

const folder = mkdtempSync(join(tmpdir(), "pico-"));
const cardPath = join(folder, "card.img");
writeFileSync(cardPath, Buffer.alloc(8 << 20));
after(() => rmSync(folder, { recursive: true }));

for (const [name, register, change, objection] of MISTAKES)
  test(`it objects to ${name}`, () => {
    const pico = new Pico({ profile: "kit", parts: ["ad8232"], cardPath });
    const { chip } = pico.silicon;
    const write = chip.writeUint32.bind(chip);
    chip.writeUint32 = (address, value) => write(address, address === register ? change(value) : value);
    const send = plugUart(pico.silicon, 115200, () => {});
    throws(() => {
      pico.run(0.1);
      send(Uint8Array.of(0));
      pico.run(6); // By then it has begun to record.
    }, objection);
  });
