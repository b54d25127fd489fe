package dev.curfew.internal.steps;

import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import dev.curfew.CurfewException;
import dev.curfew.Request;
import dev.curfew.internal.http.Streams;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.util.List;
import java.util.function.Function;
import java.util.zip.GZIPInputStream;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;
import org.brotli.dec.BrotliInputStream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.util.ClassUtils;

/** Undoes {@code Content-Encoding}, as tolerantly as a browser, except that a body which is cut short fails. */
public final class Codings {

    private static final boolean BROTLI =
            ClassUtils.isPresent("org.brotli.dec.BrotliInputStream", Codings.class.getClassLoader());
    private static final boolean ZSTD =
            ClassUtils.isPresent("com.github.luben.zstd.ZstdInputStreamNoFinalizer", Codings.class.getClassLoader());

    /** The default {@code Accept-Encoding}. */
    public static final String ACCEPTED = "gzip, deflate" + (BROTLI ? ", br" : "") + (ZSTD ? ", zstd" : "");

    /** The default for a stream. Brotli's decoder hands over nothing until its window is full, which would stall a feed. */
    private static final String ACCEPTED_LIVE = ACCEPTED.replace(", br", "");

    /** The {@code Accept-Encoding} that asks for a plain body. */
    public static final String NONE = "identity";

    private static final int MAX_CODINGS = 5;
    private static final int BUFFER = 8192;

    private Codings() {}

    /** Narrows the default {@code Accept-Encoding} to the codings that can be undone as they arrive. */
    public static Request forStream(Request request) {
        return BROTLI && ACCEPTED.equals(request.header(HttpHeaders.ACCEPT_ENCODING))
                ? request.withHeader(HttpHeaders.ACCEPT_ENCODING, ACCEPTED_LIVE)
                : request;
    }

    static boolean asksForDefaults(Request request) {
        String accepted = request.header(HttpHeaders.ACCEPT_ENCODING);
        return ACCEPTED.equals(accepted) || ACCEPTED_LIVE.equals(accepted);
    }

    /** Reads nothing until it is read itself. */
    static InputStream decode(
            InputStream encoded, List<String> codings, Function<IOException, CurfewException> invalid) {
        if (codings.size() > MAX_CODINGS) {
            Opener refusal = source -> {
                throw new IOException("more than " + MAX_CODINGS + " codings");
            };
            return layer(encoded, refusal, invalid);
        }
        InputStream in = encoded;
        for (int i = codings.size() - 1; i >= 0; i--) {
            String coding = codings.get(i);
            in = layer(in, source -> open(source, coding), invalid);
        }
        return in;
    }

    /** One for each coding, so that no decoder can swallow the failure of another, or leave its native memory held. */
    private static InputStream layer(
            InputStream encoded, Opener opener, Function<IOException, CurfewException> invalid) {
        return new Streams.Input(encoded) {
            private @Nullable InputStream decoded;

            @Override
            public int read(byte[] buffer, int offset, int length) {
                try {
                    if (decoded == null) {
                        decoded = opener.open(source);
                    }
                    int read = decoded.read(buffer, offset, length);
                    if (read < 0) {
                        // Reaching the end of the message frees the connection, and shows if it was cut after the data.
                        source.readNBytes(BUFFER);
                    }
                    return read;
                } catch (IOException e) {
                    throw invalid.apply(e);
                }
            }

            @Override
            public int available() {
                return 0; // encoded bytes at hand may not be enough to decode one
            }

            @Override
            public void close() throws IOException {
                source.close();
                if (decoded != null) {
                    decoded.close();
                }
            }
        };
    }

    private static InputStream open(InputStream encoded, String coding) throws IOException {
        PushbackInputStream in = new PushbackInputStream(encoded, 2) {
            @Override
            public int available() {
                // Or gzip would stop, in silence, at a member that ends where a packet does.
                return coding.equals("zstd") ? 0 : 1;
            }

            @Override
            public int read(byte[] buffer, int offset, int length) throws IOException {
                // The superclass would block for more after handing out what was pushed back.
                return super.read(buffer, offset, pos < buf.length ? Math.min(length, buf.length - pos) : length);
            }
        };
        byte[] start = in.readNBytes(2);
        in.unread(start);
        int magic = start.length < 2 ? 0 : ((start[0] & 0xff) << 8) | (start[1] & 0xff);
        boolean zlib = (magic & 0x0f00) == 0x0800 && magic % 31 == 0;
        if (start.length == 0) {
            return in;
        } else if (coding.endsWith("gzip") || coding.equals("deflate")) {
            return magic == 0x1f8b || (coding.endsWith("gzip") && !zlib)
                    ? new GZIPInputStream(in, BUFFER)
                    : inflate(in, !zlib);
        } else if (coding.equals("br") && BROTLI) {
            return Brotli.open(in);
        } else if (coding.equals("zstd") && ZSTD) {
            return Zstd.open(in);
        }
        throw new IOException(
                coding.equals("br")
                        ? "add org.brotli:dec"
                        : coding.equals("zstd") ? "add com.github.luben:zstd-jni" : "there is no decoder for it");
    }

    private static InputStream inflate(InputStream in, boolean raw) {
        return new InflaterInputStream(in, new Inflater(raw), BUFFER) {
            @Override
            public void close() {
                inf.end();
            }
        };
    }

    private interface Opener {
        InputStream open(InputStream encoded) throws IOException;
    }

    private static final class Brotli {
        static InputStream open(InputStream in) throws IOException {
            return new BrotliInputStream(in);
        }
    }

    private static final class Zstd {
        static InputStream open(InputStream in) throws IOException {
            return new ZstdInputStreamNoFinalizer(in);
        }
    }
}
