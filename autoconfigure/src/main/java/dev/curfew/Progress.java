package dev.curfew;

import java.util.OptionalLong;

/**
 * How far a body has travelled. Bytes are counted as they are on the wire, before decompression.
 *
 * @param bytes the bytes so far
 * @param total the size of the whole body, if it is known
 * @param bytesPerSecond the mean rate so far
 * @param done whether the body is complete, which makes this the last event
 */
public record Progress(long bytes, OptionalLong total, double bytesPerSecond, boolean done) {}
