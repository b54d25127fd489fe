package dev.curfew.internal.body;

import static java.util.Objects.requireNonNull;

import dev.curfew.Call;
import java.lang.reflect.Type;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * A body as the caller gave it.
 *
 * @param type its declared type, if the caller gave one
 * @param spent whether a send has used up a stream in it
 */
public record Payload(Kind kind, Object value, @Nullable Type type, AtomicBoolean spent) {

    /** The method of {@link Call} that it was given to. */
    public enum Kind {
        BODY,
        FORM,
        MULTIPART
    }

    public Payload(Kind kind, Object value, @Nullable Type type) {
        this(kind, requireNonNull(value, "The body is null; leave it out instead"), type, new AtomicBoolean());
    }
}
