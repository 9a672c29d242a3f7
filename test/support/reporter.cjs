// Mocha's spec reporter, with one closing line of counts. In CI a skipped test is a failure.
const { reporters } = require('mocha');

module.exports = class extends reporters.Spec {
  constructor(runner, options) {
    super(runner, options);
    runner.once('end', () => {
      const { passes, failures, pending } = runner.stats;
      if (pending > 0)
        console.log(`${pending} tests were skipped for want of a system tool; \`npx seamark doctor\` says which.`);
      if (pending > 0 && process.env.CI) process.once('exit', () => (process.exitCode = 1));
      console.log(`${passes} passed, ${failures} failed${pending > 0 ? `, ${pending} skipped` : ''}`);
    });
  }
};
