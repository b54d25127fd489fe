package dev.curfew;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Narrows an {@link Interceptor}, {@link BodyTransformer}, {@link HostResolver} or {@link Transport} bean to some
 * clients. It goes on the class or the {@code @Bean} method. An unknown name stops start-up.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
public @interface ForClients {

    /** Keys under {@code curfew.clients}. */
    String[] value();
}
