package dev.curfew.autoconfigure;

import dev.curfew.CallTimeoutException;
import dev.curfew.Deadline;
import dev.curfew.StatusException;
import dev.curfew.internal.settings.CurfewSettings;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.web.client.HttpServerErrorException;
import org.springframework.web.filter.OncePerRequestFilter;

/** Runs each incoming request inside a {@link Deadline}, and answers 504 when that is what ended it. */
final class DeadlineFilter extends OncePerRequestFilter {

    /** The header holds whole milliseconds, so a service further down may give up this much before this one does. */
    private static final Duration ROUNDING = Duration.ofMillis(2);

    private static final String ATTRIBUTE = Deadline.class.getName();
    private static final Pattern MILLIS = Pattern.compile("\\d{1,15}");

    private final CurfewSettings.InboundDeadline settings;

    DeadlineFilter(CurfewSettings.InboundDeadline settings) {
        this.settings = settings;
    }

    @Override
    protected void doFilterInternal(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws ServletException, IOException {
        if (request.getAttribute(ATTRIBUTE) instanceof Deadline earlier) {
            // An asynchronous result is ready, and is written even if no time is left.
            within(earlier.remaining(), request, response, chain);
            return;
        }
        Duration budget = budget(request.getHeader(settings.header()));
        if (budget == null) {
            chain.doFilter(request, response);
        } else if (budget.isZero()) {
            response.sendError(HttpServletResponse.SC_GATEWAY_TIMEOUT);
        } else {
            within(budget, request, response, chain);
        }
    }

    @Override
    protected boolean shouldNotFilterAsyncDispatch() {
        return false;
    }

    private static void within(
            Duration budget, HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws ServletException, IOException {
        Deadline deadline = Deadline.within(budget);
        try (deadline) {
            request.setAttribute(ATTRIBUTE, deadline);
            chain.doFilter(request, response);
        } catch (ServletException | RuntimeException e) {
            if (response.isCommitted() || deadline.remaining().compareTo(ROUNDING) > 0 || !isOutOfTime(e)) {
                throw e;
            }
            response.sendError(HttpServletResponse.SC_GATEWAY_TIMEOUT);
        }
    }

    private @Nullable Duration budget(@Nullable String header) {
        if (header != null && MILLIS.matcher(header).matches()) {
            return Duration.ofMillis(Long.parseLong(header));
        }
        return settings.defaultTimeout().isZero() ? null : settings.defaultTimeout();
    }

    private static boolean isOutOfTime(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .limit(20)
                .anyMatch(cause -> cause instanceof CallTimeoutException
                        || (cause instanceof StatusException ours && ours.status() == 504)
                        || cause instanceof HttpServerErrorException.GatewayTimeout);
    }
}
