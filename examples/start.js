import { engine, getHashId, getPassword, hash, hashPassword } from "uniscrypt";
import argon2 from "uniscrypt/argon2";
import bcrypt from "uniscrypt/bcrypt";

const { pass } = getPassword("letmein", "website.com", getHashId("user@email.com"));

console.log("engine:        ", engine());
console.log("scrypt:        ", await hash("correct horse"));
console.log("bcrypt:        ", await bcrypt.hash("correct horse", 12));
console.log("Argon2:        ", await argon2.hash("correct horse"));
console.log("site password: ", pass);
console.log("hashPassword:  ", await hashPassword("test123"));
