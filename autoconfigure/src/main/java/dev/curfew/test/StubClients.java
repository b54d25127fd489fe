package dev.curfew.test;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Replaces the transport of some clients with stubs, in any Spring test. Interceptors, auth, retries and deadlines
 * still run. Inject {@link CurfewStubs} to say what the stubs answer; they are reset after each test.
 */
@Documented
@Inherited
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.RUNTIME)
public @interface StubClients {

    /** The clients to stub. With none, all are stubbed. */
    String[] value() default {};
}
