import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { ROOT, succeed } from "../../support/process.js";

/** A registry on loopback that has this package's tarball, and sends clients to npm's own for the rest. */
export async function registryWith(tarball) {
  const upstream = (await succeed("npm", ["config", "get", "registry"])).trim().replace(/\/$/, "");
  const bytes = readFileSync(tarball);
  const manifest = JSON.parse(readFileSync(join(ROOT, "package.json")));
  const { name, version } = manifest;
  const path = `/${name}/-/${name}-${version}.tgz`;

  const server = createServer((request, response) => {
    if (request.url === path) return response.end(bytes);
    if (request.url !== `/${name}`) {
      return response.writeHead(302, { location: upstream + request.url }).end();
    }
    const integrity = `sha512-${createHash("sha512").update(bytes).digest("base64")}`;
    const shasum = createHash("sha1").update(bytes).digest("hex");
    const versions = {
      [version]: { ...manifest, dist: { tarball: url + path, integrity, shasum } },
    };
    // Some clients refuse a version that is too new.
    const time = { [version]: "2020-01-01T00:00:00Z", modified: "2020-01-01T00:00:00Z" };
    response.setHeader("content-type", "application/json");
    response.end(JSON.stringify({ name, versions, time, "dist-tags": { latest: version } }));
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const url = `http://127.0.0.1:${server.address().port}`;
  return {
    url,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}
