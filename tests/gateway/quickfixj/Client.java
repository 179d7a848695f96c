import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import quickfix.*;

/** QuickFIX/J, driven by lines on standard input. It prints what it takes, sends and objects to. */
public class Client extends ApplicationAdapter implements Log {
    public static void main(String[] args) throws Exception {
        Client client = new Client();
        SessionSettings settings = new SessionSettings(args[0]);
        SocketInitiator initiator = new SocketInitiator(
            client, new FileStoreFactory(settings), settings, id -> client, new DefaultMessageFactory());
        initiator.start();
        Session session = initiator.getManagedSessions().get(0);
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = input.readLine()) != null; ) {
            if (line.equals("drop")) {
                session.disconnect("dropped on purpose", false);
                session.logout();
            } else if (line.equals("logon")) {
                session.logon();
            } else {
                session.send(parse(line));
            }
        }
        initiator.stop();
    }

    static Message parse(String line) {
        Message message = new Message();
        for (String field : line.split(" ")) {
            String[] parts = field.split("=", 2);
            int tag = Integer.parseInt(parts[0]);
            if (tag == 269 || (tag == 55 && line.startsWith("35=V"))) {
                Group group = new Group(tag == 269 ? 267 : 146, tag);
                group.setString(tag, parts[1]);
                message.addGroup(group);
            } else {
                (tag == 35 || tag == 115 ? message.getHeader() : message).setString(tag, parts[1]);
            }
        }
        return message;
    }

    /** By MDReqID, and then by side and price: the shares, as read from QuickFIX/J's own groups. */
    final Map<String, Map<String, String>> books = new HashMap<>();

    void update(Message message, boolean isSnapshot) throws FieldNotFound {
        String id = message.getString(262);
        if (isSnapshot) {
            books.put(id, new TreeMap<>());
        }
        Map<String, String> book = books.get(id);
        for (Group entry : message.getGroups(268)) {
            String level = entry.getString(269) + "@" + entry.getString(270);
            if (entry.getChar(269) == '2') {
                print("trade", entry.getOptionalString(279).orElse("last") + " " + level);
            } else if (!isSnapshot && entry.getChar(279) == '2') {
                book.remove(level);
            } else {
                book.put(level, entry.getString(271));
            }
        }
        print("book", id + " " + book);
    }

    static void print(String kind, Object what) {
        System.out.println(kind + " " + what.toString().replace('\n', ' '));
    }

    public void onLogon(SessionID id) { print("state", "on"); }
    public void onLogout(SessionID id) { print("state", "off"); }
    public void fromApp(Message message, SessionID id) throws FieldNotFound {
        String type = message.getHeader().getString(35);
        if (type.equals("W") || type.equals("X")) {
            update(message, type.equals("W"));
        } else {
            print("app", message);
        }
    }
    public void fromAdmin(Message message, SessionID id) { print("admin", message); }
    public void onOutgoing(String message) { print("sent", message); }
    public void onErrorEvent(String text) { print("error", text); }
    public void onIncoming(String message) {}
    public void onEvent(String text) {}
    public void clear() {}
}
