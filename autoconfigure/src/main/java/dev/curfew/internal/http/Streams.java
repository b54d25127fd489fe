package dev.curfew.internal.http;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;

/** Small stream operations that several packages need. */
public final class Streams {

    /** How much of a failure's body is kept: room for any problem report, and little to hold for each exception. */
    public static final int ERROR_BODY_BYTES = 64 * 1024;

    /**
     * How much of an array to hand to a file or a socket at once. The JDK copies it through a native buffer that the thread
     * then keeps, outside every limit of the JVM. A whole TLS record fits.
     */
    public static final int PIECE_BYTES = 20 * 1024;

    private Streams() {}

    public static void closeQuietly(Closeable closeable) {
        try {
            closeable.close();
        } catch (IOException e) {
            // Its user has finished with it, so a failure to close changes no result.
        }
    }

    /** An input stream that implements only the array form of {@code read}, and leaves the rest to its source. */
    public abstract static class Input extends InputStream {

        protected final InputStream source;

        protected Input(InputStream source) {
            this.source = source;
        }

        @Override
        public abstract int read(byte[] buffer, int offset, int length) throws IOException;

        @Override
        public final int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
        }

        @Override
        public int available() throws IOException {
            return source.available();
        }

        @Override
        public void close() throws IOException {
            source.close();
        }
    }

    /** An output stream that implements only the array form of {@code write}. */
    public abstract static class Output extends OutputStream {

        protected Output() {}

        @Override
        public abstract void write(byte[] buffer, int offset, int length) throws IOException;

        @Override
        public final void write(int b) throws IOException {
            write(new byte[] {(byte) b}, 0, 1);
        }
    }
}
