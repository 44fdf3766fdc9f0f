import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Stream;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.apache.lucene.analysis.Analyzer;
import org.apache.lucene.analysis.LowerCaseFilter;
import org.apache.lucene.analysis.Tokenizer;
import org.apache.lucene.analysis.miscellaneous.ASCIIFoldingFilter;
import org.apache.lucene.analysis.util.CharTokenizer;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.TextField;
import org.apache.lucene.facet.DrillDownQuery;
import org.apache.lucene.facet.DrillSideways;
import org.apache.lucene.facet.FacetField;
import org.apache.lucene.facet.FacetResult;
import org.apache.lucene.facet.Facets;
import org.apache.lucene.facet.FacetsConfig;
import org.apache.lucene.facet.LabelAndValue;
import org.apache.lucene.facet.sortedset.DefaultSortedSetDocValuesReaderState;
import org.apache.lucene.facet.sortedset.SortedSetDocValuesFacetCounts;
import org.apache.lucene.facet.sortedset.SortedSetDocValuesFacetField;
import org.apache.lucene.facet.sortedset.SortedSetDocValuesReaderState;
import org.apache.lucene.facet.taxonomy.FastTaxonomyFacetCounts;
import org.apache.lucene.facet.taxonomy.TaxonomyReader;
import org.apache.lucene.facet.taxonomy.directory.DirectoryTaxonomyReader;
import org.apache.lucene.facet.taxonomy.directory.DirectoryTaxonomyWriter;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause.Occur;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.MatchAllDocsQuery;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.search.TopScoreDocCollector;
import org.apache.lucene.store.MMapDirectory;

/** Faceted search with Lucene's taxonomy or with its sorted-set doc values, a line at a time, for marks/facets.py. */
public final class FacetPeer {
  private static final String FIELD = "text";
  private static final int TOP = 10;
  private static final int LONGEST_VALUE = 100;
  private static final int BUFFER_MEGABYTES = 256;

  private final FacetsConfig config = new FacetsConfig();
  private final XMLInputFactory factory = XMLInputFactory.newInstance();
  private final boolean withTaxonomy;
  private final List<String> dimensions;
  private IndexSearcher searcher;
  private TaxonomyReader taxonomy;
  private SortedSetDocValuesReaderState sortedSets;

  private FacetPeer(boolean withTaxonomy, List<String> dimensions) {
    this.withTaxonomy = withTaxonomy;
    this.dimensions = dimensions;
    dimensions.forEach(dimension -> config.setMultiValued(dimension, true));
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_COALESCING, true);
  }

  /** The arguments are "taxonomy" or "sorted-set", and the dimensions. */
  public static void main(String[] arguments) throws Exception {
    FacetPeer peer = new FacetPeer(arguments[0].equals("taxonomy"), List.of(arguments).subList(1, arguments.length));
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    PrintStream output = new PrintStream(System.out, true, StandardCharsets.UTF_8);
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      List<String> fields = List.of(line.split("\t", -1));
      if (fields.get(0).equals("load")) {
        peer.load(Path.of(fields.get(1)), fields.get(2), Path.of(fields.get(3)));
        output.println("loaded");
      } else {
        output.println(peer.search(fields.get(1), fields.subList(2, fields.size())));
      }
    }
  }

  private void load(Path corpus, String record, Path index) throws IOException, XMLStreamException {
    Analyzer words = new Analyzer() {
      @Override
      protected TokenStreamComponents createComponents(String field) {
        Tokenizer source = CharTokenizer.fromTokenCharPredicate(Character::isLetterOrDigit);
        return new TokenStreamComponents(source, new ASCIIFoldingFilter(new LowerCaseFilter(source)));
      }
    };
    MMapDirectory documents = new MMapDirectory(index.resolve("documents"));
    MMapDirectory labels = new MMapDirectory(index.resolve("labels"));
    try (IndexWriter writer =
             new IndexWriter(documents, new IndexWriterConfig(words).setRAMBufferSizeMB(BUFFER_MEGABYTES));
         DirectoryTaxonomyWriter labelWriter = new DirectoryTaxonomyWriter(labels);
         Stream<Path> files = Files.walk(corpus)) {
      for (Path file : files.filter(Files::isRegularFile).sorted().toList()) {
        XMLStreamReader xml = factory.createXMLStreamReader(new ByteArrayInputStream(Files.readAllBytes(file)));
        while (xml.hasNext()) {
          if (xml.next() == XMLStreamConstants.START_ELEMENT && xml.getLocalName().equals(record)) {
            writer.addDocument(withTaxonomy ? config.build(labelWriter, read(xml)) : config.build(read(xml)));
          }
        }
      }
      writer.forceMerge(1);
    }
    searcher = new IndexSearcher(DirectoryReader.open(documents));
    searcher.setQueryCache(null);
    taxonomy = new DirectoryTaxonomyReader(labels);
    sortedSets = withTaxonomy ? null : new DefaultSortedSetDocValuesReaderState(searcher.getIndexReader());
  }

  private Document read(XMLStreamReader xml) throws XMLStreamException {
    StringBuilder text = new StringBuilder();
    Map<String, Set<String>> values = new HashMap<>();
    readElement(xml, "", text, values);
    Document document = new Document();
    document.add(new TextField(FIELD, text.toString(), Field.Store.NO));
    values.forEach((dimension, distinct)
                       -> distinct.forEach(value
                           -> document.add(withTaxonomy ? new FacetField(dimension, value)
                                                        : new SortedSetDocValuesFacetField(dimension, value))));
    return document;
  }

  /** The path from the record is empty or ends in a slash. */
  private void readElement(XMLStreamReader xml, String path, StringBuilder text, Map<String, Set<String>> values)
      throws XMLStreamException {
    for (int at = 0; at < xml.getAttributeCount(); at++) {
      add(path + "@" + xml.getAttributeLocalName(at), xml.getAttributeValue(at), text, values);
    }
    for (int event = xml.next(); event != XMLStreamConstants.END_ELEMENT; event = xml.next()) {
      if (event == XMLStreamConstants.START_ELEMENT) {
        readElement(xml, path + xml.getLocalName() + "/", text, values);
      } else if (event == XMLStreamConstants.CHARACTERS && !xml.isWhiteSpace()) {
        add(path.isEmpty() ? path : path.substring(0, path.length() - 1), xml.getText(), text, values);
      }
    }
  }

  private void add(String dimension, String written, StringBuilder text, Map<String, Set<String>> values) {
    text.append(written).append(' ');
    if (dimensions.contains(dimension)) {
      String value = written.trim().replaceAll("\\s+", " ");
      if (!value.isEmpty() && value.getBytes(StandardCharsets.UTF_8).length <= LONGEST_VALUE) {
        values.computeIfAbsent(dimension, key -> new LinkedHashSet<>()).add(value);
      }
    }
  }

  /** Gives the nanoseconds, the total, and for each dimension its top counts, parted by tabs. */
  private String search(String words, List<String> filters) throws IOException {
    long start = System.nanoTime();
    Facets facets;
    long total;
    if (words.isEmpty() && filters.isEmpty()) {
      // The constructors that count all documents need no search, and are the fastest way to an overview.
      searcher.search(new MatchAllDocsQuery(), TopScoreDocCollector.create(TOP, TOP));
      total = searcher.getIndexReader().numDocs();
      facets = withTaxonomy ? new FastTaxonomyFacetCounts(
                   FacetsConfig.DEFAULT_INDEX_FIELD_NAME, searcher.getIndexReader(), taxonomy, config)
                            : new SortedSetDocValuesFacetCounts(sortedSets);
    } else {
      DrillDownQuery query = new DrillDownQuery(config, parse(words));
      for (String filter : filters) {
        query.add(filter.substring(0, filter.indexOf('=')), filter.substring(filter.indexOf('=') + 1));
      }
      DrillSideways sideways = withTaxonomy ? new DrillSideways(searcher, config, taxonomy)
                                            : new DrillSideways(searcher, config, sortedSets);
      DrillSideways.DrillSidewaysResult result = sideways.search(query, TOP);
      facets = result.facets;
      total = result.hits.totalHits.value;
    }
    List<FacetResult> results = new ArrayList<>();
    for (String dimension : dimensions) {
      results.add(facets.getTopChildren(TOP, dimension));
    }
    StringJoiner answer =
        new StringJoiner("\t").add(Long.toString(System.nanoTime() - start)).add(Long.toString(total));
    for (FacetResult result : results) {
      StringJoiner counts = new StringJoiner(" ");
      for (LabelAndValue value : result == null ? new LabelAndValue[0] : result.labelValues) {
        counts.add(value.value.toString());
      }
      answer.add(counts.toString());
    }
    return answer.toString();
  }

  private static Query parse(String words) {
    if (words.isEmpty()) {
      return new MatchAllDocsQuery();
    }
    BooleanQuery.Builder all = new BooleanQuery.Builder();
    for (String word : words.split(" ")) {
      all.add(new TermQuery(new Term(FIELD, word)), Occur.MUST);
    }
    return all.build();
  }
}
