/** The clients themselves: how a call is described, sent through the chain and answered. */
@NullMarked
package dev.curfew.internal.client;

import org.jspecify.annotations.NullMarked;
