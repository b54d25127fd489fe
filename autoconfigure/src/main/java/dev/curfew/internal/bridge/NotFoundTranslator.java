package dev.curfew.internal.bridge;

import dev.curfew.StatusException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ParameterizedTypeReference;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.web.client.HttpClientErrorException;
import org.springframework.web.client.support.NotFoundRestClientAdapterDecorator;
import org.springframework.web.service.invoker.HttpExchangeAdapter;
import org.springframework.web.service.invoker.HttpExchangeAdapterDecorator;
import org.springframework.web.service.invoker.HttpRequestValues;

/**
 * Lets Spring's {@link NotFoundRestClientAdapterDecorator} see a 404, since it catches only RestClient's exception. That
 * is thrown only from the methods it covers, and only beneath it, so callers never get it.
 */
public final class NotFoundTranslator extends HttpExchangeAdapterDecorator {

    private final ServiceAdapter adapter;
    private volatile boolean caught;

    NotFoundTranslator(ServiceAdapter adapter) {
        super(adapter);
        this.adapter = adapter;
    }

    /** Looks through a group's decorators for Spring's, and tells the translator beneath it. Returns its argument. */
    public static HttpExchangeAdapter inspect(HttpExchangeAdapter outermost) {
        boolean caught = false;
        HttpExchangeAdapter next = outermost;
        while (next instanceof HttpExchangeAdapterDecorator decorator) {
            caught |= decorator instanceof NotFoundRestClientAdapterDecorator;
            if (decorator instanceof NotFoundTranslator translator) {
                translator.caught = caught;
            }
            next = decorator.getHttpExchangeAdapter();
        }
        return outermost;
    }

    @Override
    public <T> @Nullable T exchangeForBody(HttpRequestValues values, ParameterizedTypeReference<T> type) {
        return this.<@Nullable T>translating(inner -> inner.exchangeForBody(values, type));
    }

    @Override
    public ResponseEntity<Void> exchangeForBodilessEntity(HttpRequestValues values) {
        return translating(inner -> inner.exchangeForBodilessEntity(values));
    }

    @Override
    public <T> ResponseEntity<T> exchangeForEntity(HttpRequestValues values, ParameterizedTypeReference<T> type) {
        return translating(inner -> inner.exchangeForEntity(values, type));
    }

    private <T extends @Nullable Object> T translating(Function<ServiceAdapter, T> exchange) {
        if (!caught) {
            return exchange.apply(adapter);
        }
        // The exception alone will not do: it may be from a call that an interceptor made, of another resource.
        AtomicInteger own = new AtomicInteger();
        IntPredicate noting = status -> {
            own.set(status);
            return status / 100 == 2;
        };
        try {
            return exchange.apply(adapter.with(call -> call.acceptStatus(noting)));
        } catch (StatusException e) {
            throw own.get() == HttpStatus.NOT_FOUND.value() ? notFound(e) : e;
        }
    }

    private static RuntimeException notFound(StatusException failure) {
        HttpStatus missing = HttpStatus.NOT_FOUND;
        RuntimeException springs = HttpClientErrorException.create(
                missing, missing.getReasonPhrase(), failure.headers(), failure.bodyAsBytes(), null);
        springs.initCause(failure);
        return springs;
    }
}
