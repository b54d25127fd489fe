package dev.curfew.internal.auth;

import dev.curfew.auth.TokenStore;
import dev.curfew.internal.call.Workers;
import dev.curfew.internal.host.Application;
import dev.curfew.internal.settings.AuthSettings;
import java.nio.file.Path;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Where a token is kept: in at most one of a bean, Redis and a file. Settings that mean the same place are equal. */
record StorePlace(
        @Nullable String bean, boolean redis, @Nullable Path file, String key) {

    static final StorePlace MEMORY = new StorePlace(null, false, null, "");

    /** A {@code stubbed} client's tokens are made up, and must not replace real ones in a file or in Redis. */
    static StorePlace of(AuthSettings.Store store, String key, boolean stubbed) {
        if (store.bean() != null) {
            return new StorePlace(store.bean(), false, null, key);
        } else if (stubbed || store.type() == AuthSettings.StoreType.MEMORY) {
            return MEMORY;
        } else if (store.type() == AuthSettings.StoreType.REDIS) {
            return new StorePlace(null, true, null, key);
        }
        return store.path() == null
                ? MEMORY
                : new StorePlace(null, false, Path.of(store.path()).toAbsolutePath(), key);
    }

    /** Returns null for memory. */
    @Nullable
    TokenStore open(Application application, Workers workers, BooleanSupplier stopping) {
        if (bean != null) {
            return application.bean(bean, TokenStore.class);
        } else if (redis) {
            return new RedisStore(application, workers, stopping);
        }
        return file == null ? null : new FileStore(file);
    }

    @Override
    public String toString() {
        Object store = bean != null ? "the bean '" + bean + "'" : redis ? "Redis" : file;
        return store == null ? "memory" : store + " (key " + key + ")";
    }
}
