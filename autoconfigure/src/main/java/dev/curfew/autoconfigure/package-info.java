/** Joins Curfew to a Spring Boot application. */
@NullMarked
package dev.curfew.autoconfigure;

import org.jspecify.annotations.NullMarked;
