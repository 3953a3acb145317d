import { FORMATS } from "../stored/formats/index.ts";

const formats = Object.keys(FORMATS);

/** What `--help` prints. */
export const HELP: string = `Derive site passwords, and hash or check stored ones.

Usage
  uniscrypt password <service> --id <id>   print the password for a service
  uniscrypt sites                          list the saved sites
  uniscrypt id <id>                        print the hash ID of an ID
  uniscrypt hash                           print a hash of a password, to store
  uniscrypt verify <stored>                exit 0 if a password matches, 1 if not
  uniscrypt identify <stored>              find how a hash was made, from its
                                           password; exit 1 if that fails
  uniscrypt inspect [file]                 count the hashes in an export of users;
                                           exit 1 if any cannot be checked
  uniscrypt calibrate                      pick costs for this machine

A secret is never an argument. It is asked for without echo, or read from
standard input, less one final line end. Errors exit with 2.

password
  --id <id>             your ID, such as an email address
  --hash-id <hash ID>   in place of --id
  --length <n>          4 to 40, or to 128 with --rules (default 20)
  --no-letters, --no-numbers, --no-symbols
  --variant <text>      another password for the same service
  --rules <rules>       a site's rules, as in HTML's passwordrules attribute
  --legacy              repeat aprico-gen's faults (also for id)
  --save                keep the ID and options, so that the service is enough
  --copy                put it on the clipboard, and print nothing

sites
  --json                print the file of sites
  --forget <service>    remove an entry; add --id if the service has several

hash, verify, identify and inspect
  --policy <file>       what createHasher takes, as JSON with no secrets
  --pepper-file <file>  that policy's pepper

hash, and inspect for what hashes should be, in place of --policy
  --algorithm <name>          argon2id, bcrypt or scrypt (default scrypt)
  -N, --cost <n>              a power of two (default 32768), or bcrypt's
                              cost (default 12)
  -r, --block-size <n>        scrypt's (default 8)
  -p, --parallelization <n>   scrypt's (default 3)

hash, verify and inspect
  --format <name>       ${formats.slice(0, 6).join(", ")},
                        ${formats.slice(6).join(", ")}
                        (default phc; verify reads them all without it)
  --maxmem <bytes>      the limit on 128*N*r, or on Argon2's memory
  --maxwork <n>         the limit on N*r*p

identify, verify and inspect
  --layouts <file>      what identify --json has printed; it may be repeated.
                        identify prints it all again, with what it finds
  --secret-file <file>  the site's secret, which layouts call <secret>

identify
  --seconds <n>         how long to search (default 26)
  --json                print only the options for createHasher or, with
                        --policy, that policy with the new layout in it

inspect, which reads CSV, JSON, SQL clients' tables, COPY, .htpasswd, LDIF,
or one hash a line
  --column <which>      the hashes' column, by name, number or dotted path;
                        in LDIF, their attribute (default userPassword)
  --json                print the report as JSON

calibrate
  --algorithm <name>    print a policy for argon2id, bcrypt or scrypt
  --ms <n>              the most that one login may take (default 250)
  --maxmem <bytes>      the limit on memory (default 134217728)
  --json                print the result as JSON

  -h, --help            print this text
  -v, --version         print the version

Examples
  uniscrypt password example.com --id me@example.com
  uniscrypt password bank.example --id me@example.com \\
    --rules 'maxlength: 12; required: digit; allowed: lower, upper' --save
  uniscrypt calibrate --algorithm argon2id > policy.json
  uniscrypt inspect users.csv --policy policy.json
  uniscrypt identify 'salt:key' --json > layouts.json
  uniscrypt hash --cost 131072 -p 1 > hash.txt
  uniscrypt verify "$(cat hash.txt)" < password.txt && echo match`;
