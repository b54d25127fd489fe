package dev.curfew.internal.http;

import dev.curfew.RequestBody;
import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Guards a body that is not repeatable. Written again, it would be empty or cut, and a server would take it as whole. */
public final class SingleUseBody implements RequestBody {

    private final RequestBody body;
    private final AtomicBoolean spent = new AtomicBoolean();

    private SingleUseBody(RequestBody body) {
        this.body = body;
    }

    /** Returns the body itself if it needs no guard. */
    public static RequestBody guard(RequestBody body) {
        return body.repeatable() || body instanceof SingleUseBody ? body : new SingleUseBody(body);
    }

    /** Whether this is a guarded body that somebody has begun to write. */
    public static boolean isSpent(@Nullable RequestBody body) {
        return body instanceof SingleUseBody guarded && guarded.spent.get();
    }

    @Override
    public long contentLength() {
        return body.contentLength();
    }

    @Override
    public boolean repeatable() {
        return false;
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        if (spent.getAndSet(true)) {
            throw new IllegalStateException("The body is not repeatable, and has already been read."
                    + " An interceptor that reads it, or proceeds twice, must pass on RequestBody.of(bytes).");
        }
        body.writeTo(out);
    }
}
