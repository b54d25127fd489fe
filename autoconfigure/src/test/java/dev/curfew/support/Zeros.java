package dev.curfew.support;

import dev.curfew.RequestBody;
import java.io.IOException;
import java.io.OutputStream;

/** A body of any size that takes no memory. */
public record Zeros(long contentLength) implements RequestBody {

    @Override
    public boolean repeatable() {
        return true;
    }

    @Override
    public void writeTo(OutputStream out) throws IOException {
        byte[] block = new byte[64 * 1024];
        for (long left = contentLength; left > 0; left -= block.length) {
            out.write(block, 0, (int) Math.min(left, block.length));
        }
    }
}
