/** The steps of the chain that speak HTTP: attempts, origins, redirects, cookies, logs and the transfer of bodies. */
@NullMarked
package dev.curfew.internal.steps;

import org.jspecify.annotations.NullMarked;
