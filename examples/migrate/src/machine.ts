import { createWriteStream } from "node:fs";
import { createConnection, type Socket } from "node:net";
import { createInterface } from "node:readline";
import { pipeline } from "node:stream/promises";
import { MigrationStream, QmpClient } from "qderive/qemu";
import { Qemu } from "qderive-example-launch";

/** A machine type, and where it has the device. */
export interface Board {
  readonly program: string;
  readonly options: readonly string[];
  readonly base: number;
}

/** A stopped machine. QEMU's test protocol reaches the device's registers, and QMP migrates it. */
export class Machine {
  readonly #replies: AsyncIterator<string>;

  private constructor(
    private readonly qemu: Qemu,
    private readonly board: Board,
    private readonly qmp: QmpClient,
    private readonly qtest: Socket,
  ) {
    this.#replies = createInterface({ input: qtest })[Symbol.asyncIterator]();
  }

  /** Runs `use` with a new machine, which first takes in the `incoming` state if there is one. */
  static with<Result>(
    board: Board,
    incoming: MigrationStream | undefined,
    use: (machine: Machine) => Promise<Result>,
  ): Promise<Result> {
    return Qemu.with(async (qemu) => {
      const sockets = Promise.all([qemu.accept("qmp"), qemu.accept("qtest")]);
      const control = ["-qmp", "unix:qmp", "-qtest", "unix:qtest", "-qtest-log", "none"];
      qemu.start(board.program, [...board.options, ...control, ...(incoming ? ["-incoming", "defer"] : [])]);
      const [monitor, qtest] = await sockets;
      const machine = new Machine(qemu, board, await QmpClient.connect(monitor), qtest);
      await machine.qmp.execute("migrate-set-capabilities", { capabilities: [{ capability: "events", state: true }] });
      if (incoming) await machine.load(incoming);
      return use(machine);
    });
  }

  get version(): string {
    const { major, minor, micro } = this.qmp.greeting.version.qemu;
    return `${major}.${minor}.${micro}`;
  }

  async read(offset: number): Promise<bigint> {
    return BigInt(await this.ask(`readl ${this.board.base + offset}`));
  }

  async write(offset: number, value: bigint): Promise<void> {
    await this.ask(`writel ${this.board.base + offset} ${value}`);
  }

  /** Migrates the machine into a file, and opens that. It can be read until it is closed, though the file is removed. */
  async save(): Promise<MigrationStream> {
    const file = this.qemu.path("saved");
    const received = this.qemu.accept("out").then((socket) => pipeline(socket, createWriteStream(file)));
    await Promise.all([received, this.migrated(), this.qmp.execute("migrate", { uri: "unix:out" })]);
    return MigrationStream.open(file);
  }

  private async load(stream: MigrationStream): Promise<void> {
    await this.qmp.execute("migrate-incoming", { uri: "unix:in" });
    await Promise.all([this.migrated(), pipeline(stream.chunks(), createConnection(this.qemu.path("in")))]);
  }

  private async migrated(): Promise<void> {
    const { status } = await this.qmp.waitFor("MIGRATION", {
      filter: (data) => data["status"] === "completed" || data["status"] === "failed",
      timeout: 60_000,
    });
    if (status === "failed") throw new Error("The migration has failed.");
  }

  private async ask(command: string): Promise<string> {
    this.qtest.write(`${command}\n`);
    const reply = await this.#replies.next();
    if (reply.done || !reply.value.startsWith("OK")) throw new Error(`QEMU did not carry out ${command}.`);
    return reply.value.slice(3);
  }
}
