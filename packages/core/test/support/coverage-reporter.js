const { allDrivers, coveredDrivers, urlVariables } = require('./drivers.js');

/** Ends a run by saying which databases it covered. */
module.exports = class CoverageReporter {
  onRunComplete(_contexts, { numPassedTests, numFailedTests, numRuntimeErrorTestSuites }) {
    const covered = coveredDrivers();
    console.log(`\nDrivers covered: ${covered.join(', ')}`);
    for (const driver of allDrivers.filter((each) => !covered.includes(each))) {
      const variable = urlVariables[driver];
      console.log(`Not covered: ${driver}${variable && !process.env[variable] ? ` (set ${variable})` : ''}`);
    }
    console.log(`${numPassedTests} passed, ${numFailedTests + numRuntimeErrorTestSuites} failed`);
  }
};
