package dev.curfew.internal.body;

import dev.curfew.RawResponse;
import dev.curfew.Response;
import java.io.Reader;
import java.nio.channels.Channel;
import java.util.List;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.springframework.core.io.InputStreamSource;
import org.springframework.util.ClassUtils;

/** Types that only hold what the caller means to send. Taken for a bean, one would go out as {@code {"done":true}}. */
final class Holders {

    private static final String RESULT = "Wait for its result, and pass that.";
    private static final String BODY = "Pass its body.";
    private static final List<Holder> ALL = Stream.of(
                    Stream.of(
                            new Holder(Reader.class, "Pass a String, or an InputStream."),
                            new Holder(Channel.class, "Pass Channels.newInputStream(...) of it."),
                            new Holder(InputStreamSource.class, "Wrap it in an InputStreamResource."),
                            new Holder(Future.class, RESULT),
                            new Holder(CompletionStage.class, RESULT),
                            new Holder(Flow.Publisher.class, RESULT),
                            new Holder(Response.class, BODY),
                            new Holder(RawResponse.class, BODY)),
                    ifPresent("org.reactivestreams.Publisher", RESULT),
                    ifPresent("org.springframework.http.client.MultipartBodyBuilder", "Pass its build() as the body."),
                    ifPresent(
                            "org.springframework.web.servlet.mvc.method.annotation.StreamingResponseBody",
                            "Pass a RequestBody."))
            .flatMap(holders -> holders)
            .toList();

    private record Holder(Class<?> type, String advice) {}

    private Holders() {}

    private static Stream<Holder> ifPresent(String name, String advice) {
        ClassLoader loader = Holders.class.getClassLoader();
        return ClassUtils.isPresent(name, loader)
                ? Stream.of(new Holder(ClassUtils.resolveClassName(name, loader), advice))
                : Stream.of();
    }

    static void refuse(Class<?> type) {
        for (Holder holder : ALL) {
            if (holder.type().isAssignableFrom(type)) {
                throw new IllegalArgumentException(
                        "A " + type.getName() + " would be sent without what it holds. " + holder.advice());
            }
        }
    }
}
