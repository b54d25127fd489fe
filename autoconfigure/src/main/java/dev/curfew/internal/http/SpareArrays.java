package dev.curfew.internal.http;

import java.lang.ref.WeakReference;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;

/** Large arrays that wait for the next body of their kind. They are held weakly, so an idle client keeps none. */
public final class SpareArrays {

    private static final int MAX_GUESS = 256 * 1024;

    private final Deque<WeakReference<byte[]>> spares = new ConcurrentLinkedDeque<>();
    private volatile int guess;

    /** An array of at least this length, with any content. */
    public byte[] take(int length) {
        for (WeakReference<byte[]> next = spares.poll(); next != null; next = spares.poll()) {
            byte[] spare = next.get();
            if (spare != null && spare.length >= length) {
                return spare;
            }
        }
        return new byte[Math.max(length, guess)];
    }

    /** Notes a body's size, so that the next one like it is allocated once and never copied. */
    public void expect(int size) {
        guess = Math.min(size, MAX_GUESS) * 17 / 16;
    }

    void give(byte[] array) {
        spares.push(new WeakReference<>(array));
    }
}
