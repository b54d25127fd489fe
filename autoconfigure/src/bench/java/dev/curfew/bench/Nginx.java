package dev.curfew.bench;

import static dev.curfew.support.Ports.LOOPBACK;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.support.Certificates;
import dev.curfew.support.Ports;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.KeyStore;
import java.util.Base64;
import org.springframework.util.FileSystemUtils;

/** The server of the speed runs. It has a worker for each core, since a single one would limit concurrent downloads. */
final class Nginx implements AutoCloseable {

    static final int LARGE_BYTES = 32 << 20;

    private final Path home = Files.createTempDirectory(
            "curfew-bench", PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwxr-xr-x")));
    private final int port = Ports.free();
    private final int tlsPort = Ports.free();
    private final Process process;

    Nginx() throws Exception {
        KeyStore store = Certificates.bundle("server", "server").getStores().getKeyStore();
        Files.writeString(
                home.resolve("server.pem"),
                pem(
                                "PRIVATE KEY",
                                store.getKey("server", Certificates.PASSWORD.toCharArray())
                                        .getEncoded())
                        + pem("CERTIFICATE", store.getCertificate("server").getEncoded()));
        Files.write(home.resolve("large"), new byte[LARGE_BYTES]);
        Files.writeString(
                home.resolve("nginx.conf"), """
                daemon off; worker_processes %d; pid nginx.pid; error_log stderr;
                events {}
                http {
                  access_log off; sendfile on; keepalive_requests 100000000; keepalive_timeout 600; default_type application/json;
                  client_body_temp_path body; proxy_temp_path body; fastcgi_temp_path body; uwsgi_temp_path body; scgi_temp_path body;
                  server {
                    listen 127.0.0.1:%d reuseport; listen 127.0.0.1:%d ssl reuseport;
                    ssl_protocols TLSv1.3; ssl_certificate server.pem; ssl_certificate_key server.pem;
                    # The kernel tunes each connection its own way, by more than the clients differ, so each client gets many.
                    location /large { root .; keepalive_requests 10; }
                    # A plain return would answer before the body has arrived, which no real server can. The mirror waits for it.
                    location = /books { client_body_buffer_size 128k; mirror /nowhere; empty_gif; error_page 405 = /books/7; }
                    location = /nowhere { return 204; }
                    location / { return 200 '{"id":7,"title":"Dune"}'; }
                  }
                }
                """.formatted(Runtime.getRuntime().availableProcessors(), port, tlsPort));
        process = new ProcessBuilder("nginx", "-p", home.toString(), "-c", "nginx.conf")
                .inheritIO()
                .start();
        Ports.awaitListening(port);
    }

    /** Whether a POST that lacks its last byte goes unanswered. */
    boolean waitsForBodies() throws IOException {
        try (Socket socket = new Socket(LOOPBACK, port)) {
            socket.getOutputStream()
                    .write("POST /books HTTP/1.1\r\nHost: a\r\nContent-Length: 2\r\n\r\n[".getBytes(US_ASCII));
            socket.setSoTimeout(300);
            return catchThrowable(socket.getInputStream()::read) instanceof SocketTimeoutException;
        }
    }

    String url(boolean tls) {
        return tls ? "https://127.0.0.1:" + tlsPort : "http://127.0.0.1:" + port;
    }

    private static String pem(String kind, byte[] der) {
        return "-----BEGIN " + kind + "-----\n" + Base64.getMimeEncoder().encodeToString(der) + "\n-----END " + kind
                + "-----\n";
    }

    @Override
    public void close() throws IOException {
        process.destroy();
        process.onExit().join(); // it deletes its own pid file
        FileSystemUtils.deleteRecursively(home);
    }
}
