<?xml version="1.0" encoding="UTF-8"?>
<!-- Only names the jars of the FIX client that the tests drive. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>pegboard</groupId>
  <artifactId>fix-client</artifactId>
  <version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.quickfixj</groupId>
      <artifactId>quickfixj-core</artifactId>
      <version>2.3.1</version>
    </dependency>
    <dependency>
      <groupId>org.quickfixj</groupId>
      <artifactId>quickfixj-messages-fix42</artifactId>
      <version>2.3.1</version>
    </dependency>
  </dependencies>
</project>
