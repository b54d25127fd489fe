package dev.curfew.internal.body;

import dev.curfew.RequestBody;
import dev.curfew.internal.http.BytesBody;
import dev.curfew.internal.http.SpareArrays;
import dev.curfew.internal.http.Streams;

/** Collects what a converter writes. */
final class BodyBuffer extends Streams.Output {

    /** Up to here a new array is cheaper than a spare one. */
    private static final int SMALL = 4096;

    private final SpareArrays spares;
    private byte[] bytes = new byte[0];
    private int size;

    BodyBuffer(SpareArrays spares) {
        this.spares = spares;
    }

    @Override
    public void write(byte[] buffer, int offset, int length) {
        int needed = Math.addExact(size, length);
        if (needed > bytes.length) {
            int room = Math.max(needed, 2 * size);
            byte[] larger = needed > SMALL ? spares.take(room) : new byte[room];
            System.arraycopy(bytes, 0, larger, 0, size);
            bytes = larger;
        }
        System.arraycopy(buffer, offset, bytes, size, length);
        size = needed;
    }

    RequestBody toBody() {
        if (size <= SMALL) {
            return new BytesBody(bytes, size, null);
        }
        spares.expect(size);
        return new BytesBody(bytes, size, spares);
    }
}
