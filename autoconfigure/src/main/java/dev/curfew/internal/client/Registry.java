package dev.curfew.internal.client;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.curfew.CurfewClient;
import dev.curfew.Registration;
import dev.curfew.internal.auth.Keepers;
import dev.curfew.internal.auth.TokenKeeper;
import dev.curfew.internal.bridge.Services;
import dev.curfew.internal.bridge.TagLimit;
import dev.curfew.internal.call.Workers;
import dev.curfew.internal.engine.Engine;
import dev.curfew.internal.host.Application;
import dev.curfew.internal.host.Once;
import dev.curfew.internal.http.Durations;
import dev.curfew.internal.http.Text;
import dev.curfew.internal.net.Lookups;
import dev.curfew.internal.settings.Checks;
import dev.curfew.internal.settings.ClientSpec;
import dev.curfew.internal.settings.Configuration;
import dev.curfew.internal.settings.CurfewSettings;
import dev.curfew.internal.settings.InvalidSettingsException;
import dev.curfew.internal.settings.Problem;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.springframework.util.Assert;
import org.springframework.util.StringUtils;
import org.springframework.web.service.invoker.HttpServiceProxyFactory;
import org.springframework.web.service.registry.HttpServiceGroup;

/** Owns every client, and the threads that they share. */
public final class Registry implements AutoCloseable {

    private final Configuration configuration;
    private final Shared shared;
    private final long graceNanos;
    private final Map<String, ClientCore> clients = new ConcurrentHashMap<>(); // by uniform name
    private final Set<ClientCore> leaving = ConcurrentHashMap.newKeySet();
    private volatile boolean closed;

    /**
     * Creates the configured clients.
     *
     * @param known faults that the caller has found, to be listed with the rest
     * @throws InvalidSettingsException if there are any
     */
    public Registry(Configuration configuration, Application application, List<Problem> known) {
        CurfewSettings globals = configuration.globals();
        String executor = globals.async().executor();
        Workers workers = new Workers(application.classLoader());
        this.configuration = configuration;
        this.graceNanos = Durations.nanos(globals.shutdownGracePeriod());
        this.shared = new Shared(
                application,
                workers,
                new Lookups(),
                new Keepers(application, workers),
                new Bundles(application),
                ConcurrentHashMap.newKeySet(),
                new Once<>(() -> TagLimit.ofPaths(application)),
                new Once<>(() -> executor == null ? workers.async() : application.bean(executor, Executor.class)));

        List<Problem> problems = new ArrayList<>(configuration.problems());
        problems.addAll(known);
        if (executor != null && !application.has(executor, Executor.class)) {
            problems.add(configuration.globalProblem(
                    "async.executor",
                    "there is no Executor bean named '" + executor + "'. Declare one, or correct the name."));
        }
        List<ClientSpec> specs =
                configuration.names().stream().map(configuration::client).toList();
        specs.forEach(spec -> check(spec, problems));
        InvalidSettingsException.throwIfAny(problems);
        specs.forEach(spec -> clients.put(Configuration.uniform(spec.name()), new ClientCore(spec, shared, false)));
    }

    private void check(ClientSpec spec, List<Problem> problems) {
        problems.addAll(Checks.of(spec));
        problems.addAll(Requirements.of(spec, shared));
    }

    /** Joins every client to its beans, so that a first call neither pays for that nor is the first to see it fail. */
    public void prepare() {
        // In the order of the settings, because the first client of a shared token supplies its refresh settings.
        configuration.names().stream()
                .map(name -> clients.get(Configuration.uniform(name)))
                .filter(Objects::nonNull)
                .forEach(ClientCore::prepare);
        clients.values().forEach(ClientCore::ready); // those that a bean created while the application started
    }

    public CurfewClient get(String name) {
        return core(name).client();
    }

    /** Has {@code bean}, which stands for the client of the group's name, carry the group's calls. */
    public void carry(CurfewClient bean, HttpServiceGroup group, HttpServiceProxyFactory.Builder proxies) {
        Services.carry(bean, group, proxies, core(group.name()).flattener, shared.application());
    }

    private ClientCore core(String name) {
        ClientCore core = clients.get(Configuration.uniform(name));
        if (core == null) {
            throw new IllegalArgumentException(
                    "There is no client '" + Text.printable(name) + "'. The clients are " + names() + ".");
        }
        return core;
    }

    Optional<CurfewClient> find(String name) {
        return Optional.ofNullable(clients.get(Configuration.uniform(name))).map(ClientCore::client);
    }

    Set<String> names() {
        return Collections.unmodifiableSet(new TreeSet<>(
                clients.values().stream().map(core -> core.spec.name()).toList()));
    }

    CurfewClient create(String name, Map<String, ?> settings) {
        Assert.isTrue(
                StringUtils.hasText(name) && Text.printable(name).equals(name),
                "A client needs a name without control characters");
        List<Problem> problems = new ArrayList<>();
        ClientSpec spec = configuration.client(name, settings, problems);
        check(spec, problems);
        InvalidSettingsException.throwIfAny(problems);
        ClientCore core = new ClientCore(spec, shared, false);
        synchronized (this) {
            Assert.state(!closed, "The application is shutting down");
            if (clients.putIfAbsent(Configuration.uniform(name), core) != null) {
                throw new IllegalArgumentException(
                        "There is already a client '" + name + "'. Remove it first, or choose another name.");
            }
        }
        try {
            core.prepare();
        } catch (RuntimeException e) {
            retire(core); // not by name, which another client may have taken
            throw e;
        }
        return core.client();
    }

    synchronized boolean remove(String name) {
        ClientCore core = clients.get(Configuration.uniform(name));
        return core != null && retire(core);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // closing does not fail
    private synchronized boolean retire(ClientCore core) {
        if (closed || !clients.remove(Configuration.uniform(core.spec.name()), core)) {
            return false;
        }
        leaving.add(core);
        core.stopAccepting();
        Registration grace = shared.workers().after(graceNanos, () -> {
            core.inFlight.close();
            core.inFlight.cancel(send -> true, "the client was removed");
        });
        core.inFlight
                .drained()
                .thenRun(core.inFlight::close)
                .thenRun(core::leaveToken) // at once, or a client created next would get this one's settings
                .thenRunAsync(
                        () -> {
                            grace.close();
                            core.close();
                            leaving.remove(core);
                        },
                        shared.workers()::soon);
        return true;
    }

    void cancelAll(String reason) {
        all().forEach(core -> core.inFlight.cancelOnRequest(send -> true, reason));
    }

    private List<ClientCore> all() {
        return Stream.concat(clients.values().stream(), leaving.stream()).toList();
    }

    /** The keeper of a client's token. */
    public TokenKeeper keeper(String client) {
        return core(client)
                .parts()
                .keeper()
                .orElseThrow(() -> new IllegalArgumentException(
                        "Client '" + client + "' does not use tokens. Give it auth.oauth2 or auth.token-source."));
    }

    /** What each client is set to and doing, by name. */
    public Map<String, ClientReport> reports() {
        Map<String, ClientReport> reports = new TreeMap<>();
        clients.values().forEach(core -> reports.put(core.spec.name(), ClientReport.of(core)));
        return reports;
    }

    /** Gives refreshes the grace period to reach their stores, before the stores' connections stop. */
    public void settleTokens() {
        try {
            shared.keepers().settle(System.nanoTime() + graceNanos);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Undoes {@link #settleTokens} when a stopped application starts again. */
    public void resumeTokens() {
        shared.keepers().resume();
    }

    /** Later calls connect again. */
    public void closeIdleConnections() {
        shared.engines().forEach(Engine::closeIdle);
    }

    /** Lets calls and refreshes in flight finish within the grace period, cancels the rest, and stops every thread. */
    @Override
    public void close() {
        synchronized (this) {
            closed = true;
        }
        long deadline = System.nanoTime() + graceNanos;
        List<ClientCore> cores = all();
        cores.forEach(ClientCore::stopAccepting);
        boolean interrupted = false;
        try {
            CompletableFuture.allOf(
                            cores.stream().map(core -> core.inFlight.drained()).toArray(CompletableFuture<?>[]::new))
                    .get(graceNanos, NANOSECONDS);
            shared.keepers().awaitIdle(deadline);
        } catch (ExecutionException | TimeoutException e) {
            // The grace period is over.
        } catch (InterruptedException e) {
            interrupted = true;
        }
        cores.forEach(core -> core.inFlight.close()); // first, or a cancelled call's interceptor could start another
        cores.forEach(ClientCore::close);
        shared.keepers().close();
        shared.workers().close();
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
