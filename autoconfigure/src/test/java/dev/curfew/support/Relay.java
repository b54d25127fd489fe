package dev.curfew.support;

import static dev.curfew.support.Ports.LOOPBACK;
import static dev.curfew.support.Waits.onThread;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.DataInputStream;
import java.io.IOException;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Proxies that reach nothing but loopback, whatever host they are asked for. */
public final class Relay {

    private Relay() {}

    /** Tunnels a CONNECT, and answers any other request itself. */
    public static void http(Conversation request) throws IOException {
        if (request.method().equals("CONNECT")) {
            request.write("HTTP/1.1 200 Connection established\r\n\r\n");
            splice(
                    request.socket(),
                    Integer.parseInt(request.target().substring(request.target().lastIndexOf(':') + 1)));
        } else {
            request.reply(200, "proxied");
        }
    }

    /** SOCKS5 with a password. It notes the credentials and the host name that it was given. */
    public static void socks(Socket socket, List<String> seen) throws IOException {
        DataInputStream in = new DataInputStream(socket.getInputStream());
        in.skipNBytes(1);
        text(in);
        socket.getOutputStream().write(new byte[] {5, 2});
        in.skipNBytes(1);
        seen.add(text(in) + ":" + text(in));
        socket.getOutputStream().write(new byte[] {1, 0});
        in.skipNBytes(4);
        seen.add(text(in));
        int port = in.readUnsignedShort();
        socket.getOutputStream().write(new byte[] {5, 0, 0, 1, 0, 0, 0, 0, 0, 0});
        splice(socket, port);
    }

    private static String text(DataInputStream in) throws IOException {
        return new String(in.readNBytes(in.readUnsignedByte()), UTF_8);
    }

    private static void splice(Socket client, int port) throws IOException {
        try (Socket target = new Socket(LOOPBACK, port)) {
            CompletableFuture.anyOf(
                            onThread(() -> target.getInputStream().transferTo(client.getOutputStream())),
                            onThread(() -> client.getInputStream().transferTo(target.getOutputStream())))
                    .join();
        }
    }
}
