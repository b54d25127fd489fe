package dev.curfew.sample;

import static java.time.Duration.ofMillis;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.curfew.CallTimeoutException;
import dev.curfew.Calls;
import dev.curfew.CurfewClient;
import dev.curfew.CurfewClients;
import dev.curfew.Phase;
import dev.curfew.Response;
import dev.curfew.StatusException;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ApplicationContext;
import org.springframework.http.ProblemDetail;

/** Makes real calls, and prints what happened. */
final class Tour {

    private final BookService books;
    private final CurfewClient catalog;
    private final CurfewClient orders;
    private final Upstream upstream;

    Tour(ApplicationContext shop) {
        this.books = shop.getBean(BookService.class);
        this.catalog = shop.getBean(CurfewClients.class).get("catalog");
        this.orders = shop.getBean(CurfewClients.class).get("orders");
        this.upstream = shop.getBean(Upstream.class);
    }

    void run() {
        int deleted = crud();
        System.out.println("\n2. Interceptors run in order, for their clients");
        line("catalog", catalog.get("/trail").fetch(String.class));
        line("orders", orders.get("/trail").skipAuth().fetch(String.class));
        System.out.println("\n3. Any number of calls share one token refresh");
        hundredOrders("no token yet");
        upstream.revokeToken();
        hundredOrders("token revoked");
        drip();
        typedError(deleted);
        System.out.println("\n6. Retries stay inside the deadline");
        Response<Integer> stock = catalog.get("/stock").retries(3).send(Integer.class);
        line(
                "flaky server",
                stock.status() + " after " + stock.attempts() + " attempts and "
                        + stock.timings()
                                .getOrDefault(Phase.BACKOFF, Duration.ZERO)
                                .toMillis() + " ms of backoff");
    }

    private int crud() {
        System.out.println("\n1. Create, read, update and delete");
        Book created = requireNonNull(books.add(new Book(0, "Dune")));
        line("POST", created);
        line("GET", books.find(created.id()));
        line("PUT", books.replace(created.id(), new Book(created.id(), "Dune Messiah")));
        line("DELETE", catalog.delete("/books/{id}", created.id()).send().status());
        return created.id();
    }

    private void hundredOrders(String situation) {
        int before = upstream.tokenRequests();
        List<String> answers = Calls.all(IntStream.range(0, 100)
                        .mapToObj(i -> orders.post("/orders").fetchAsync(String.class))
                        .toList())
                .join();
        line(situation, answers.size() + " calls succeeded, token requests: " + (upstream.tokenRequests() - before));
    }

    private void drip() {
        System.out.println("\n4. A response that drips a byte every 100 ms is cut off on time");
        long start = System.nanoTime();
        try {
            line("not cut off", catalog.get("/drip").timeout(ofMillis(500)).fetch(String.class));
        } catch (CallTimeoutException e) {
            line(
                    "limit " + e.timeout().toMillis() + " ms",
                    "back after " + NANOSECONDS.toMillis(System.nanoTime() - start) + " ms, in phase " + e.phase()
                            + ", connections in use: " + catalog.stats().leased());
        }
    }

    private void typedError(int deleted) {
        System.out.println("\n5. Errors have types");
        try {
            line("still there", books.find(deleted));
        } catch (StatusException e) {
            line(
                    e.getClass().getSimpleName(),
                    e.status() + ", \""
                            + requireNonNull(e.bodyAs(ProblemDetail.class)).getTitle() + "\"");
        }
    }

    private static void line(String label, @Nullable Object result) {
        System.out.printf("   %-16s %s%n", label, result);
    }
}
