package dev.curfew.internal.client;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.curfew.Call;
import dev.curfew.CancelSignal;
import dev.curfew.Phase;
import dev.curfew.Progress;
import dev.curfew.Response;
import dev.curfew.internal.body.Payload;
import dev.curfew.internal.http.Durations;
import dev.curfew.internal.http.HeaderRules;
import java.io.InputStream;
import java.lang.reflect.Type;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ParameterizedTypeReference;
import org.springframework.util.Assert;
import org.springframework.util.LinkedCaseInsensitiveMap;
import org.springframework.util.unit.DataSize;

/** Fills in a {@link Draft}, and sends it. */
final class DefaultCall implements Call {

    private final DefaultClient client;
    private final Draft draft;

    DefaultCall(DefaultClient client, Draft draft) {
        this.client = client;
        this.draft = draft;
    }

    @Override
    public Call header(String name, @Nullable String value) {
        HeaderRules.check(name, requireNonNullElse(value, ""));
        if (draft.headers.isEmpty()) {
            draft.headers = new LinkedCaseInsensitiveMap<>(4, Locale.ROOT);
        }
        draft.headers.put(name, value);
        return this;
    }

    @Override
    public Call query(String name, @Nullable Object value) {
        addQuery(name, client.core.flattener.tree(value));
        return this;
    }

    @Override
    public Call query(Object mapOrBean) {
        client.core.flattener.entries(mapOrBean).forEach(this::addQuery);
        return this;
    }

    private void addQuery(String name, @Nullable Object tree) {
        draft.queryNames = with(draft.queryNames, requireNonNull(name, "name"));
        if (tree != null) {
            draft.query = with(draft.query, Map.entry(name, tree));
        }
    }

    private static <T> List<T> with(List<T> list, T element) {
        List<T> own = list.isEmpty() ? new ArrayList<>(4) : list;
        own.add(element);
        return own;
    }

    @Override
    public Call body(Object body) {
        return payload(Payload.Kind.BODY, body, null);
    }

    @Override
    public <T> Call body(T body, ParameterizedTypeReference<T> type) {
        return payload(Payload.Kind.BODY, body, type.getType());
    }

    @Override
    public Call form(Object mapOrBean) {
        return payload(Payload.Kind.FORM, mapOrBean, null);
    }

    @Override
    public Call multipart(Object mapOrBean) {
        return payload(Payload.Kind.MULTIPART, mapOrBean, null);
    }

    private Call payload(Payload.Kind kind, Object value, @Nullable Type type) {
        draft.payload = new Payload(kind, value, type);
        return this;
    }

    @Override
    public Call timeout(Duration timeout) {
        draft.timeoutNanos = Durations.limit(timeout);
        return this;
    }

    @Override
    public Call retries(int retries) {
        Assert.isTrue(retries >= 0, "The number of retries cannot be negative");
        draft.retries = retries;
        return this;
    }

    @Override
    public Call cancelOn(CancelSignal signal) {
        draft.signals = with(draft.signals, requireNonNull(signal, "signal"));
        return this;
    }

    @Override
    public Call acceptStatus(IntPredicate accepted) {
        draft.accepted = requireNonNull(accepted, "accepted");
        return this;
    }

    @Override
    public Call maxResponseSize(DataSize limit) {
        Assert.isTrue(!limit.isNegative(), "A size limit cannot be negative; use zero for no limit");
        draft.maxResponseBytes = limit.toBytes();
        return this;
    }

    @Override
    public Call onUploadProgress(Consumer<Progress> listener) {
        draft.onUpload = listener;
        return this;
    }

    @Override
    public Call onDownloadProgress(Consumer<Progress> listener) {
        draft.onDownload = listener;
        return this;
    }

    @Override
    public Call attribute(String name, Object value) {
        if (draft.attributes.isEmpty()) {
            draft.attributes = new HashMap<>();
        }
        draft.attributes.put(requireNonNull(name, "name"), requireNonNull(value, "value"));
        return this;
    }

    @Override
    public Call skipAuth() {
        draft.skipAuth = true;
        return this;
    }

    @Override
    public Call skipCache() {
        draft.skipCache = true;
        return this;
    }

    @Override
    public Call skipEnvelope() {
        draft.skipEnvelope = true;
        return this;
    }

    Call skipTransformers() {
        draft.skipTransformers = true;
        return this;
    }

    @Override
    public <T> Response<T> send(Class<T> type) {
        return send(this.<T>binding(type));
    }

    @Override
    public <T> Response<T> send(ParameterizedTypeReference<T> type) {
        return send(this.<T>binding(type.getType()));
    }

    @Override
    public <T> CompletableFuture<@Nullable T> fetchAsync(Class<T> type) {
        return fetchAsync(ParameterizedTypeReference.forType(type));
    }

    @Override
    public <T> CompletableFuture<@Nullable T> fetchAsync(ParameterizedTypeReference<T> type) {
        return AsyncSend.start(client, draft, this.<T>binding(type.getType()), Response::body);
    }

    @Override
    public <T> CompletableFuture<Response<T>> sendAsync(Class<T> type) {
        return sendAsync(ParameterizedTypeReference.forType(type));
    }

    @Override
    public <T> CompletableFuture<Response<T>> sendAsync(ParameterizedTypeReference<T> type) {
        return AsyncSend.start(client, draft, this.<T>binding(type.getType()), response -> response);
    }

    @Override
    public Response<InputStream> stream() {
        return send(new Streaming());
    }

    @Override
    public Response<Path> download(Path file) {
        try (Download download = new Download(file)) {
            return send(download);
        }
    }

    private <T> Reader<T> binding(Type type) {
        return new Binding<>(type, client.core.spec.settings(), draft.skipEnvelope);
    }

    private <T> Response<T> send(Reader<T> reader) {
        return new Send(client, draft, reader.reading(), Phase.APPLICATION).run(reader);
    }

    @Override
    public String toString() {
        return "Call[" + draft.method + " " + draft.target + "]";
    }
}
