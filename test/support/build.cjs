// Builds the package once, for the tests that start the command line.
const { execFileSync } = require('node:child_process');
const { join } = require('node:path');

exports.mochaGlobalSetup = () => {
  const tsc = require.resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--noCheck'], { cwd: join(__dirname, '../..'), stdio: 'inherit' });
  process.env.SEAMARK_TEST_BUILT = '1';
};
