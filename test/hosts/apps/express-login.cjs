// A login server as its author would write it. TABLE names the file that holds its users.
const { readFileSync, writeFileSync } = require("node:fs");
const bcrypt = require("bcrypt");
const express = require("express");

const load = () => JSON.parse(readFileSync(process.env.TABLE, "utf8"));
const app = express().use(express.json());

app.post("/signup", async (request, response) => {
  const { email, password } = request.body;
  const hash = await bcrypt.hash(password, await bcrypt.genSalt(10));
  writeFileSync(process.env.TABLE, JSON.stringify({ ...load(), [email]: hash }));
  response.sendStatus(201);
});

app.post("/login", (request, response, next) => {
  const { email, password } = request.body;
  bcrypt.compare(password, load()[email] ?? "", (error, same) => {
    if (error) next(error);
    else response.sendStatus(same ? 200 : 401);
  });
});

app.get("/health", (_request, response) => {
  response.json({ backend: bcrypt.backend?.() ?? "addon", rss: process.memoryUsage.rss() });
});

app.use((_error, _request, response, _next) => response.sendStatus(400));

const server = app.listen(0, "127.0.0.1", () => {
  console.log(`http://127.0.0.1:${server.address().port}`);
});
