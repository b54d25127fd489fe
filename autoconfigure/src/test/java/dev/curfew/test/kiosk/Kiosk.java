package dev.curfew.test.kiosk;

import org.springframework.boot.autoconfigure.SpringBootApplication;

/** An application whose {@link Components} shape what its clients send. */
@SpringBootApplication
class Kiosk {}
