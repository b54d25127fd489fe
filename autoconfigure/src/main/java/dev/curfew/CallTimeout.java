package dev.curfew;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Gives a method of an {@code @HttpExchange} interface, or all its methods, another {@code call-timeout}. */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
public @interface CallTimeout {

    /** A duration as in the settings, such as {@code 2s}, or a placeholder for one. Zero means no limit. */
    String value();
}
