// Programs that keep the timers, interrupts, DMA and UART of two emulators busy, and the loops that run them.

/** An ATmega328P program. Each interrupt stirs a register, so that a change in their order changes all that follows. */
export function avrProgram() {
  const words = new Array(0x34).fill(0);
  const load = (register, value) => [0xe000 | ((value & 0xf0) << 4) | ((register - 16) << 4) | (value & 0xf)];
  const storeFrom = (address, register) => [0x9200 | (register << 4), address];
  const store = (address, value) => [...load(16, value), ...storeFrom(address, 16)];
  const add = (target, source) => 0x0c00 | ((source & 0x10) << 5) | (target << 4) | (source & 0xf);
  const [SWAP_20, INCREMENT_21, RETURN, ENABLE, JUMP] = [0x9542, 0x9553, 0x9518, 0x9478, 0x940c];
  const stir = (address) => [0x9110, address, add(20, 17), add(20, 21), SWAP_20];
  const handle = (vector, ...code) => {
    words.splice(vector, 2, JUMP, words.length);
    words.push(...code.flat(), RETURN);
  };
  const [TCNT0, UDR, SPDR, ADCSRA, EECR, TWCR, PORTB] = [0x46, 0xc6, 0x4e, 0x7a, 0x3f, 0xbc, 0x25];
  const writeEeprom = [...storeFrom(0x41, 21), ...storeFrom(0x40, 20), ...store(EECR, 0x2c), ...store(EECR, 0x2e)];

  handle(0x20, stir(0x84), storeFrom(PORTB, 20), storeFrom(SPDR, 20));
  handle(0x16, stir(TCNT0), store(ADCSRA, 0xcc), store(TWCR, 0xa5));
  handle(0x26, stir(TCNT0), storeFrom(UDR, 20));
  handle(0x24, stir(UDR));
  handle(0x22, stir(SPDR));
  handle(0x2a, stir(0x78));
  handle(0x2c, stir(TCNT0), writeEeprom);
  handle(0x30, stir(0xb9), store(TWCR, 0x94));

  words.splice(0, 2, JUMP, words.length);
  const settings = [
    [0x24, 0xff], // Port B is output.
    ...[
      [0x45, 2],
      [0x6e, 1],
    ], // Timer 0 overflows.
    ...[
      [0x89, 9],
      [0x88, 0x37],
      [0x81, 9],
      [0x6f, 2],
    ], // Timer 1 counts to a limit.
    ...[
      [0xc4, 12],
      [0xc1, 0xb8],
    ], // The UART sends and receives.
    ...[
      [0x4c, 0xd3],
      [0x7c, 0x40],
      [EECR, 8],
    ], // SPI, the ADC and the EEPROM.
  ];
  words.push(...settings.flatMap(([address, value]) => store(address, value)), ENABLE, INCREMENT_21, 0xcffe);
  const program = new Uint16Array(0x4000);
  program.set(words);
  return program;
}

/** Runs one slice, and gives the machine some input that depends on `index` alone. */
export function runAvr({ avrInstruction }, { cpu, usart, adc }, index, instructions = 1009) {
  if (index % 3 === 0) usart.writeByte(index & 0xff);
  if (index % 5 === 0) adc.channelValues[0] = (index % 50) / 10;
  for (let count = 0; count < instructions; count++) {
    avrInstruction(cpu);
    cpu.tick();
  }
}

/** Puts a program into an RP2040's flash, and points the core at it. */
export function loadRp2040({ flash16, core }) {
  const [FLASH, RAM, TIMER, DMA, UART, PWM] = [0x10000000, 0x20000000, 0x40054000, 0x50000000, 0x40034000, 0x40050000];
  const code = new Array(0x80).fill(0);
  const set = (register, value) =>
    [24, 16, 8, 0].flatMap((shift) => {
      const byte = (register << 8) | ((value >>> shift) & 0xff);
      return shift === 24 ? [0x2000 | byte] : [0x0200 | (register * 9), 0x3000 | byte];
    });
  const [STORE, LOAD, RETURN] = [0x6001, 0x6801, 0x4770];
  const store = (address, value) => [...set(0, address), ...set(1, value), STORE];
  // r5 = 2 r5 + r4 + [address], which then goes to the ring in RAM that r6 indexes and the DMA sends.
  const stir = (address) => [...set(0, address), LOAD, 0x196d, 0x192d, 0x186d, 0x3601, 0xb2f6, ...set(0, RAM), 0x5585];
  const handle = (exception, ...body) => {
    const address = FLASH + 2 * code.length + 1;
    code.splice(2 * exception, 2, address & 0xffff, address >>> 16);
    code.push(...body.flat(), RETURN);
  };
  const armTimer = [...set(0, TIMER + 0x28), LOAD, 0x3107, ...set(0, TIMER + 0x10), STORE];
  // Sixteen bytes go to the UART, at the pace of the DMA's own timer.
  const startDma = [
    store(DMA, RAM),
    store(DMA + 4, UART),
    store(DMA + 8, 16),
    store(DMA + 12, 0x11 | (0x3b << 15)),
  ].flat();

  handle(15, stir(TIMER + 0x28));
  handle(16, stir(PWM + 8), store(TIMER + 0x34, 1), armTimer);
  handle(20, stir(0xe000e018), store(PWM + 0xa4, 1));
  handle(27, stir(TIMER + 0x28), store(DMA + 0x40c, 1), startDma);
  handle(36, stir(UART), store(UART + 0x44, 0x7ff));

  core.PC = FLASH + 2 * code.length;
  core.SP = RAM + 0x40000;
  const settings = [
    [0xe000ed08, FLASH], // The vector table.
    ...[
      [0xe000e014, 1777],
      [0xe000e018, 0],
      [0xe000e010, 7],
    ], // SysTick.
    ...[
      [UART + 0x2c, 0x70],
      [UART + 0x30, 0x301],
      [UART + 0x38, 0x10],
    ],
    ...[
      [PWM + 0x10, 2501],
      [PWM + 0xa8, 1],
      [PWM, 1],
    ],
    ...[
      [DMA + 0x420, 0x640001],
      [DMA + 0x404, 1],
      [TIMER + 0x38, 1],
    ],
    [0xe000e100, (1 << 0) | (1 << 4) | (1 << 11) | (1 << 20)],
  ];
  code.push(...settings.flatMap(([address, value]) => store(address, value)), ...armTimer, ...startDma, 0x3401, 0xe7fd);
  flash16.set(code);
}

/** Runs one slice, and gives the machine some input that depends on `index` alone. */
export function runRp2040({ core, clock, uart }, index, instructions = 1009) {
  if (index % 3 === 2) uart[0].feedByte(index & 0xff);
  for (let count = 0; count < instructions; count++) clock.tick(8 * core.executeInstruction());
}
