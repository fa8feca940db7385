const urlVariables = { pg: 'DORMOUSE_PG_URL', mysql2: 'DORMOUSE_MYSQL_URL' };
const allDrivers = ['better-sqlite3', 'sqlite3', 'pg', 'mysql2'];

const serverUrl = (driver) => process.env[urlVariables[driver]];

/** Both SQLite drivers and each server that has a URL. DORMOUSE_DRIVERS narrows the list. */
function coveredDrivers() {
  const wanted = process.env.DORMOUSE_DRIVERS?.split(',') ?? allDrivers;
  return allDrivers.filter((driver) => wanted.includes(driver) && (!urlVariables[driver] || serverUrl(driver)));
}

module.exports = { allDrivers, coveredDrivers, serverUrl, urlVariables };
