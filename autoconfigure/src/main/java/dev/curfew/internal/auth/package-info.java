/** Credentials: fixed ones, and tokens with their single refresh and their stores. */
@NullMarked
package dev.curfew.internal.auth;

import org.jspecify.annotations.NullMarked;
