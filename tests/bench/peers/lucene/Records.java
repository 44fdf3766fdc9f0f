import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;

/** Reads the text and attribute values of a file's records. One reader serves one thread. */
final class Records {
  private final XMLInputFactory factory = XMLInputFactory.newInstance();
  private final StringBuilder text = new StringBuilder();

  Records() {
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
  }

  /** Gives, for each element named {@code name}, a value per child. */
  List<List<String>> read(Path file, String name) throws IOException, XMLStreamException {
    XMLStreamReader xml = factory.createXMLStreamReader(new ByteArrayInputStream(Files.readAllBytes(file)));
    List<List<String>> records = new ArrayList<>();
    while (xml.hasNext()) {
      if (xml.next() == XMLStreamConstants.START_ELEMENT && xml.getLocalName().equals(name)) {
        records.add(readRecord(xml));
      }
    }
    xml.close();
    return records;
  }

  private List<String> readRecord(XMLStreamReader xml) throws XMLStreamException {
    List<String> values = new ArrayList<>();
    addAttributes(xml);
    for (int depth = 1; depth > 0;) {
      int event = xml.next();
      if (event == XMLStreamConstants.START_ELEMENT) {
        depth++;
        part();
        addAttributes(xml);
      } else if (event == XMLStreamConstants.END_ELEMENT) {
        depth--;
        part();
        if (depth <= 1 && text.length() > 0) {
          values.add(text.toString());
          text.setLength(0);
        }
      } else if (event == XMLStreamConstants.CHARACTERS || event == XMLStreamConstants.CDATA) {
        if (xml.isWhiteSpace()) {
          part();
        } else {
          text.append(xml.getTextCharacters(), xml.getTextStart(), xml.getTextLength());
        }
      }
    }
    return values;
  }

  private void addAttributes(XMLStreamReader xml) {
    for (int at = 0; at < xml.getAttributeCount(); at++) {
      text.append(xml.getAttributeValue(at));
      part();
    }
  }

  private void part() {
    if (text.length() > 0 && text.charAt(text.length() - 1) != ' ') {
      text.append(' ');
    }
  }
}
