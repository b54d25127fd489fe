package dev.curfew.internal.http;

import dev.curfew.RequestBody;
import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/** A body in memory. Unlike any other source, it cannot fail or change its length. */
public final class BytesBody implements RequestBody {

    private final int length;
    private volatile @Nullable SpareArrays lender;
    private volatile byte @Nullable [] bytes;

    /** {@code lender} is where the array came from, or null if it is not Curfew's to use again. */
    public BytesBody(byte[] bytes, int length, @Nullable SpareArrays lender) {
        this.bytes = bytes;
        this.length = length;
        this.lender = lender;
    }

    @Override
    public long contentLength() {
        return length;
    }

    @Override
    public boolean repeatable() {
        return true;
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        byte[] held = bytes;
        if (held == null) {
            throw new IllegalStateException("A body was used after its call had given its array back");
        }
        out.write(held, 0, length);
    }

    /** Keeps the array for good. It must precede any sight of the body by the application or by another thread. */
    public void keep() {
        lender = null;
    }

    /** Ends the body's life, if its array is still on loan. */
    public void giveBack() {
        SpareArrays owner = lender;
        byte[] held = bytes;
        if (owner != null && held != null) {
            bytes = null;
            owner.give(held);
        }
    }
}
