package dev.curfew.internal.body;

import static dev.curfew.internal.http.Streams.PIECE_BYTES;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.curfew.RequestBody;
import dev.curfew.internal.http.CallbackBody;
import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.core.io.AbstractResource;
import org.springframework.core.io.InputStreamResource;
import org.springframework.core.io.InputStreamSource;
import org.springframework.core.io.Resource;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.MediaTypeFactory;
import org.springframework.http.StreamingHttpOutputMessage;
import org.springframework.util.ReflectionUtils;
import org.springframework.web.multipart.MultipartFile;

/** Bytes, files and streams, which go as they are and are never held in memory whole. */
final class RawBodies {

    private static final String BLOB = "blob"; // what a browser calls a file with no name

    private RawBodies() {}

    /**
     * Returns the body, or null if the value is not one of these.
     *
     * @param declaredLength a hand-set {@code Content-Length} or -1, for a source that cannot tell its own
     */
    static @Nullable Encoded of(Object value, long declaredLength) {
        try {
            return switch (value) {
                case byte[] bytes -> file(RequestBody.of(bytes), null, List.of());
                case ByteBuffer buffer -> {
                    byte[] bytes = new byte[buffer.remaining()];
                    buffer.duplicate().get(bytes);
                    yield of(bytes, declaredLength);
                }
                case MultipartFile upload ->
                    repeatable(upload, ownOr(upload.getSize(), declaredLength), upload.getOriginalFilename())
                            .withContentType(upload.getContentType());
                case RequestBody body ->
                    file(
                            body.contentLength() < 0 && declaredLength >= 0 ? new Sized(body, declaredLength) : body,
                            null,
                            List.of());
                case StreamingHttpOutputMessage.Body callback ->
                    of(new CallbackBody(callback, declaredLength), declaredLength);
                case Path _, File _ -> {
                    Path path = value instanceof File file ? file.toPath() : (Path) value;
                    BasicFileAttributes attributes = Files.readAttributes(path, BasicFileAttributes.class);
                    if (attributes.isDirectory() || !Files.isReadable(path)) {
                        throw new IOException(path + " is not a readable file");
                    }
                    InputStreamSource source = () -> Files.newInputStream(path);
                    String name = String.valueOf(path.getFileName());
                    yield attributes.isRegularFile()
                            ? repeatable(source, attributes.size(), name)
                            : once(new OneShot(source), declaredLength, name);
                }
                case InputStream stream -> once(OneShot.opened(stream), lengthOf(stream, declaredLength), null);
                case Resource resource -> {
                    // Asked for its length, a stream's resource would count its way through the stream.
                    boolean unknown = resource instanceof InputStreamResource
                            && requireNonNull(ReflectionUtils.findMethod(resource.getClass(), "contentLength"))
                                            .getDeclaringClass()
                                    == AbstractResource.class;
                    long length = unknown ? declaredLength : ownOr(resource.contentLength(), declaredLength);
                    yield resource.isOpen()
                            ? once(new OneShot(resource), length, resource.getFilename())
                            : repeatable(resource, length, resource.getFilename());
                }
                default -> null;
            };
        } catch (IOException e) {
            throw new IllegalArgumentException("The body cannot be read: " + e, e);
        }
    }

    private static long ownOr(long own, long declared) {
        return own < 0 ? declared : own;
    }

    private static long lengthOf(InputStream stream, long declared) throws IOException {
        if (stream instanceof FileInputStream file && file.getChannel().size() > 0) {
            return file.getChannel().size() - file.getChannel().position();
        }
        return stream.getClass() == ByteArrayInputStream.class ? stream.available() : declared;
    }

    private static Encoded repeatable(InputStreamSource source, long length, @Nullable String name) {
        return file(new Streamed(source, length, true), name, List.of());
    }

    private static Encoded once(OneShot source, long length, @Nullable String name) {
        return file(new Streamed(source, length, false), name, List.of(source));
    }

    private static Encoded file(RequestBody body, @Nullable String name, List<OneShot> streams) {
        return new Encoded(
                body,
                MediaTypeFactory.getMediaType(name)
                        .orElse(MediaType.APPLICATION_OCTET_STREAM)
                        .toString(),
                HttpHeaders.EMPTY,
                requireNonNullElse(name, BLOB),
                streams);
    }

    private record Sized(RequestBody body, long contentLength) implements RequestBody {

        @Override
        public boolean repeatable() {
            return body.repeatable();
        }

        @Override
        public void writeTo(OutputStream out) throws IOException {
            body.writeTo(out);
        }
    }

    private record Streamed(InputStreamSource source, long contentLength, boolean repeatable) implements RequestBody {

        @Override
        public void writeTo(OutputStream out) throws IOException {
            try (InputStream in = source.getInputStream()) {
                byte[] buffer =
                        new byte[(int) (contentLength < 0 ? PIECE_BYTES : Math.min(contentLength + 1, PIECE_BYTES))];
                for (int read = 0; read >= 0; read = in.read(buffer)) {
                    out.write(buffer, 0, read);
                    if (contentLength < 0) {
                        // Any read of a feed may wait, the first too, and available() is too often wrong to say which.
                        out.flush();
                    }
                }
            }
        }
    }
}
