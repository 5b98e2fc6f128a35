// Submits a fuzzy job, waits, pages through its rows and reads a refusal; prints what it saw.
import { Configuration, JobsApi, ProblemFromJSON, ResponseError, ResultsApi, Row, ValueKind } from "./typescript";

declare const process: { argv: string[] };
const configuration = new Configuration({ basePath: process.argv[2] });
const jobs = new JobsApi(configuration);
const results = new ResultsApi(configuration);

function submit(demand: number[]) {
  const two = { kind: ValueKind.Crisp, values: [2] };
  return jobs.submitDeterioratingEoqJob({
    deterioratingEoqSpec: {
      parameters: { demand: { kind: ValueKind.Triangular, values: demand }, unitCost: two, holdingCost: two },
      sweep: [{ name: "order_cost", values: [5, 20, 45] }],
      calendar: { startDate: new Date("2027-01-04"), timeUnit: "week" },
    },
  });
}

async function main() {
  const job = await jobs.getJob({ jobId: (await submit([400, 500, 600])).id, wait: 60 });
  const rows: Row[] = [];
  for (let offset: number | undefined = 0; offset !== undefined; ) {
    const page = await results.listResults({ jobId: job.id, offset, limit: 2 });
    rows.push(...page.rows);
    offset = page.nextOffset;
  }
  const refusal = await submit([600, 500, 400]).then(
    () => undefined,
    async (error: ResponseError) => ProblemFromJSON(await error.response.json()),
  );
  const costs = rows.map((row) => Math.round(row.objective!.mode));
  console.log(JSON.stringify([job.status, costs, refusal?.status, refusal?.errors[0].pointer]));
}

main();
