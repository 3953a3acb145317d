--
-- PostgreSQL database dump
--



SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

SET default_tablespace = '';

SET default_table_access_method = heap;

--
-- Name: roles; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.roles (
    id integer,
    name text
);


--
-- Name: users; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.users (
    id integer,
    name text,
    email text,
    password_hash text,
    created_at text
);


--
-- Data for Name: roles; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.roles (id, name) FROM stdin;
1	admin
2	member
\.


--
-- Data for Name: users; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.users (id, name, email, password_hash, created_at) FROM stdin;
1	User One	user1@example.com	\N	2026-01-01 10:00:00
2	Two, User	user2@example.com	$2b$10$XIeb5FoLXlLsfI4rrJIrX.EqkMfRgrzMcyrZI7D5hELX7xWa/quNW	2026-01-02 10:00:00
3	User "3" | third	user3@example.com	$scrypt$n=32768,r=8,p=3$fdCJV5yJAfOEqkpEYe6tQg$apiq78NS01N0tlAo6TNCqbZnK1TiuS2X5lavpzYngGE	2026-01-03 10:00:00
4	Four\nlines	user4@example.com	$2b$10$y1ZX30ouztPirusvhVRiTex286R1tqjzBJhthftetnmzSSY63xGrG	2026-01-04 10:00:00
5	用户五	user5@example.com		2026-01-05 10:00:00
6	Ünter Six	user6@example.com	$2b$10$6W.F2VUJFGq7AdlbXsddeu2gQJjHluhNESX0Jy3/vdhBnp5EMOVoa	2026-01-06 10:00:00
\.


--
-- PostgreSQL database dump complete
--


