<?xml version="1.0"?>

<resultset statement="select * from users
" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <row>
	<field name="id">1</field>
	<field name="email">user1@example.com</field>
	<field name="bio">one
two</field>
	<field name="password_hash" xsi:nil="true" />
  </row>

  <row>
	<field name="id">2</field>
	<field name="email">user2@example.com</field>
	<field name="bio">tab	here</field>
	<field name="password_hash">$2b$10$XIeb5FoLXlLsfI4rrJIrX.EqkMfRgrzMcyrZI7D5hELX7xWa/quNW</field>
  </row>

  <row>
	<field name="id">3</field>
	<field name="email">user3@example.com</field>
	<field name="bio">says &quot;hi&quot;</field>
	<field name="password_hash">$scrypt$n=32768,r=8,p=3$fdCJV5yJAfOEqkpEYe6tQg$apiq78NS01N0tlAo6TNCqbZnK1TiuS2X5lavpzYngGE</field>
  </row>

  <row>
	<field name="id">4</field>
	<field name="email">user4@example.com</field>
	<field name="bio" xsi:nil="true" />
	<field name="password_hash">$2b$10$y1ZX30ouztPirusvhVRiTex286R1tqjzBJhthftetnmzSSY63xGrG</field>
  </row>

  <row>
	<field name="id">5</field>
	<field name="email">user5@example.com</field>
	<field name="bio">x</field>
	<field name="password_hash" xsi:nil="true" />
  </row>

  <row>
	<field name="id">6</field>
	<field name="email">user6@example.com</field>
	<field name="bio" xsi:nil="true" />
	<field name="password_hash">$2b$10$6W.F2VUJFGq7AdlbXsddeu2gQJjHluhNESX0Jy3/vdhBnp5EMOVoa</field>
  </row>
</resultset>
