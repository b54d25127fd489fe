package dev.curfew.internal.auth;

import dev.curfew.internal.http.Text;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The entries of one key that this process has used or replaced, oldest first. No two writes are alike, so a store that
 * shows an earlier one again has gone back, as Redis does when it restarts from a snapshot. That needs no clock.
 */
final class SeenEntries {

    /** Five hours of tokens that last five minutes. */
    private static final int MAX_ENTRIES = 64;

    private final Deque<String> fingerprints = new ArrayDeque<>();

    synchronized void add(String text) {
        String fingerprint = fingerprint(text);
        fingerprints.remove(fingerprint);
        fingerprints.add(fingerprint);
        if (fingerprints.size() > MAX_ENTRIES) {
            fingerprints.remove();
        }
    }

    synchronized void replaced(@Nullable String before, String text) {
        if (before != null) {
            add(before);
        }
        add(text);
    }

    synchronized boolean contains(String text) {
        return fingerprints.contains(fingerprint(text));
    }

    synchronized boolean isSuperseded(String text) {
        String fingerprint = fingerprint(text);
        return fingerprints.contains(fingerprint) && !fingerprint.equals(fingerprints.getLast());
    }

    private static String fingerprint(String text) {
        return Text.fingerprint(List.of(text));
    }
}
