/** Test support: a slice with only the clients, and stubs that replace nothing but a client's transport. */
@NullMarked
package dev.curfew.test;

import org.jspecify.annotations.NullMarked;
