package dev.curfew.internal.bridge;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.curfew.Call;
import dev.curfew.CallTimeout;
import dev.curfew.CurfewClient;
import dev.curfew.Response;
import dev.curfew.internal.body.Encoder;
import dev.curfew.internal.body.Flattener;
import dev.curfew.internal.host.Application;
import dev.curfew.internal.http.Durations;
import dev.curfew.internal.http.HeaderRules;
import java.io.InputStream;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ParameterizedTypeReference;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.core.ResolvableType;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.core.convert.ConversionService;
import org.springframework.format.datetime.standard.DateTimeFormatterRegistrar;
import org.springframework.format.support.DefaultFormattingConversionService;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.util.Assert;
import org.springframework.util.ClassUtils;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;
import org.springframework.web.service.annotation.HttpExchange;
import org.springframework.web.service.invoker.HttpExchangeAdapter;
import org.springframework.web.service.invoker.HttpRequestValues;
import org.springframework.web.service.invoker.HttpServiceProxyFactory;

/** Carries the calls of an {@code @HttpExchange} interface. */
public final class ServiceAdapter implements HttpExchangeAdapter {

    private static final String TIMEOUT = CallTimeout.class.getName();
    private static final String QUERY = Query.class.getName();
    private static final Set<Class<?>> FUTURES = Set.of(CompletableFuture.class, CompletionStage.class, Future.class);

    /** A variable with a pattern, as in an interface that a controller shares. The pattern is for the server. */
    private static final Pattern WITH_PATTERN = Pattern.compile("\\{([\\w.-]+):(?:[^{}]|\\{[^{}]*})*}");

    private final CurfewClient client;

    private record Query(MultiValueMap<String, String> params) {}

    private ServiceAdapter(CurfewClient client) {
        this.client = client;
    }

    public static Class<?> load(String name, ClassLoader loader) {
        if (!ClassUtils.isPresent(name, loader)) {
            throw new IllegalArgumentException("there is no class " + name + ". Give the interface's full name.");
        }
        return check(ClassUtils.resolveClassName(name, loader));
    }

    private static <S> Class<S> check(Class<S> type) {
        if (!type.isInterface()
                || Arrays.stream(type.getMethods())
                        .noneMatch(method -> AnnotatedElementUtils.hasAnnotation(method, HttpExchange.class))) {
            throw new IllegalArgumentException(type.getName() + " is not an interface with @HttpExchange methods.");
        }
        for (Method method : type.getMethods()) {
            Class<?> result = method.getReturnType();
            boolean suspending = KotlinDetector.isSuspendingFunction(method);
            boolean reactive = !FUTURES.contains(result)
                    && ReactiveAdapterRegistry.getSharedInstance().getAdapter(result) != null;
            if (Modifier.isAbstract(method.getModifiers()) && (suspending || reactive)) {
                throw new IllegalArgumentException(type.getName() + "." + method.getName()
                        + (suspending
                                ? " is a suspending function"
                                : " returns the reactive type " + result.getSimpleName())
                        + ". Return a CompletableFuture instead.");
            }
        }
        return type;
    }

    public static <S> S create(CurfewClient client, Class<S> type, Flattener flattener, Application application) {
        Map<Method, Duration> timeouts = new HashMap<>();
        for (Method method : check(type).getMethods()) {
            Stream.<AnnotatedElement>of(method, type)
                    .map(element -> AnnotatedElementUtils.findMergedAnnotation(element, CallTimeout.class))
                    .filter(Objects::nonNull)
                    .findFirst()
                    .ifPresent(timeout ->
                            timeouts.put(method, parse(application.resolvePlaceholders(timeout.value()), method)));
        }
        return HttpServiceProxyFactory.builderFor(new ServiceAdapter(client))
                .embeddedValueResolver(application::resolvePlaceholders)
                .conversionService(conversions(flattener))
                .httpRequestValuesProcessor(
                        (method, parameters, arguments, values) -> Optional.ofNullable(timeouts.get(method))
                                .ifPresent(timeout -> values.addAttribute(TIMEOUT, timeout)))
                .httpRequestValuesProcessor((method, parameters, arguments, values) -> setQueryAside(values))
                .build()
                .createClient(type);
    }

    /** Spring would write the parameters' names into the template, where one with a brace or an index is not text. */
    private static void setQueryAside(HttpRequestValues.Builder values) {
        if (!MediaType.APPLICATION_FORM_URLENCODED.equals(values.getContentType())) {
            values.configureRequestParams(params -> {
                values.addAttribute(QUERY, new Query(new LinkedMultiValueMap<>(params)));
                params.clear();
            });
        }
    }

    /** Spring's default writes a date in the JVM's locale, and a record that wraps an id as {@code Id[value=7]}. */
    private static ConversionService conversions(Flattener flattener) {
        DefaultFormattingConversionService conversions = new DefaultFormattingConversionService();
        DateTimeFormatterRegistrar iso = new DateTimeFormatterRegistrar();
        iso.setUseIsoFormat(true);
        iso.registerFormatters(conversions);
        conversions.addConverter(Object.class, String.class, flattener::text);
        return conversions;
    }

    private static Duration parse(String text, Method method) {
        try {
            return Duration.ofNanos(Durations.limit(DurationStyle.detectAndParse(text)));
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(
                    "@CallTimeout(\"" + text + "\") on " + method + " is not a duration such as 500ms or 2s", e);
        }
    }

    @Override
    public boolean supportsRequestAttributes() {
        return true;
    }

    @Override
    public void exchange(HttpRequestValues values) {
        call(values).send();
    }

    @Override
    public HttpHeaders exchangeForHeaders(HttpRequestValues values) {
        return call(values).send().headers();
    }

    @Override
    public ResponseEntity<Void> exchangeForBodilessEntity(HttpRequestValues values) {
        return entity(call(values).send());
    }

    @Override
    public <T> ResponseEntity<T> exchangeForEntity(HttpRequestValues values, ParameterizedTypeReference<T> type) {
        return entity(send(values, type));
    }

    @Override
    @SuppressWarnings("unchecked") // Spring passes a future's type as it is
    public <T> @Nullable T exchangeForBody(HttpRequestValues values, ParameterizedTypeReference<T> type) {
        ResolvableType wanted = ResolvableType.forType(type);
        if (!FUTURES.contains(wanted.toClass())) {
            return send(values, type).body();
        }
        ResolvableType result = wanted.getGeneric(0);
        Class<?> wrapper = result.toClass();
        if (wrapper == HttpHeaders.class) {
            return (T) mapped(call(values).sendAsync(), Response::headers);
        }
        ResolvableType body =
                wrapper == ResponseEntity.class || wrapper == Optional.class ? result.getGeneric(0) : result;
        CompletableFuture<Response<Object>> sent = call(values)
                .sendAsync(ParameterizedTypeReference.forType(body.resolve() == null ? Object.class : body.getType()));
        return (T) mapped(
                sent,
                response -> wrapper == ResponseEntity.class
                        ? entity(response)
                        : wrapper == Optional.class ? Optional.ofNullable(response.body()) : response.body());
    }

    /** Unlike {@code thenApply}, cancelling the result cancels the call. */
    @SuppressWarnings("FutureReturnValueIgnored") // the callbacks cannot fail
    private static <B> CompletableFuture<@Nullable Object> mapped(
            CompletableFuture<Response<B>> sent, Function<Response<B>, @Nullable Object> mapper) {
        CompletableFuture<@Nullable Object> result = new CompletableFuture<>();
        sent.whenComplete((response, failure) -> {
            if (failure == null) {
                result.complete(mapper.apply(response));
            } else {
                result.completeExceptionally(failure);
            }
        });
        result.whenComplete((value, failure) -> sent.cancel(false));
        return result;
    }

    @SuppressWarnings("unchecked") // just checked
    private <T> Response<T> send(HttpRequestValues values, ParameterizedTypeReference<T> type) {
        return type.getType() == InputStream.class
                ? (Response<T>) call(values).stream()
                : call(values).send(type);
    }

    private static <T> ResponseEntity<T> entity(Response<T> response) {
        return ResponseEntity.status(response.status())
                .headers(response.headers())
                .body(response.body());
    }

    private Call call(HttpRequestValues values) {
        if (values.getApiVersion() != null) {
            throw new IllegalArgumentException(
                    "Curfew does not insert API versions; put the version in a header, the path or an interceptor");
        }
        Call call =
                target(values, requireNonNull(values.getHttpMethod(), "The @HttpExchange method has no HTTP method"));
        HttpHeaders headers = HttpHeaders.copyOf(values.getHeaders());
        values.getCookies()
                .forEach((name, all) ->
                        all.forEach(value -> headers.add(HttpHeaders.COOKIE, name + "=" + checkedCookie(name, value))));
        Map<String, Object> attributes = new HashMap<>(values.getAttributes());
        if (attributes.remove(TIMEOUT) instanceof Duration timeout) {
            call.timeout(timeout);
        }
        if (attributes.remove(QUERY) instanceof Query query) {
            query.params().forEach((name, all) -> all.forEach(value -> call.query(name, value)));
        }
        SpringMessages.copy(headers, attributes, call);
        Object body = values.getBodyValue();
        ParameterizedTypeReference<?> type = values.getBodyValueType();
        // Spring hands over @RequestPart arguments as an untyped map, in which an object is one part and not many.
        if (type == null
                && body instanceof MultiValueMap<?, ?> parts
                && !MediaType.APPLICATION_FORM_URLENCODED.equalsTypeAndSubtype(headers.getContentType())) {
            return call.multipart(Encoder.asParts(parts));
        }
        return body == null
                ? call
                : type == null ? call.body(body) : call.body(body, ParameterizedTypeReference.forType(type.getType()));
    }

    private static String checkedCookie(String name, String value) {
        Assert.isTrue(
                HeaderRules.isToken(name) && value.indexOf(';') < 0,
                "A cookie's name or value has a character that would make it another cookie");
        return value;
    }

    private Call target(HttpRequestValues values, HttpMethod method) {
        String template = requireNonNullElse(values.getUriTemplate(), "");
        Map<String, String> variables = values.getUriVariables();
        if (values.getUri() != null) {
            return client.request(method, values.getUri());
        } else if (values.getUriBuilderFactory() != null) {
            return client.request(method, values.getUriBuilderFactory().expand(template, variables));
        }
        Assert.isTrue(
                !template.contains("{*"),
                "A path variable is one segment, so {*name} cannot be sent. Pass a URI instead.");
        return client.request(method, WITH_PATTERN.matcher(template).replaceAll("{$1}"), variables);
    }
}
