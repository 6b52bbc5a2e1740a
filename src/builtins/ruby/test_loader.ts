/**
 * Loads files of tests and writes JUnit XML and LCOV, as Ruby source. Neither minitest nor test-unit writes a report
 * without another gem. It finds its orders in `orders.txt` beside it, and hands its arguments to the framework.
 */
export const TEST_LOADER: string = String.raw`
module BozoTests
  RESULTS, PATTERN, COVERAGE, *FILES = File.read(File.join(__dir__, "orders.txt"), encoding: "UTF-8").split("\0")
  ROOT = Dir.pwd.dup.force_encoding("UTF-8")
  CASES = []
  Case = Struct.new(:group, :name, :seconds, :place, :outcome, :message, :stack)

  module MinitestRecorder
    def record(result)
      # A plug-in may put one composite reporter into another.
      unless result.instance_variable_get(:@bozo_seen)
        result.instance_variable_set(:@bozo_seen, true)
        failure = result.failure
        error = failure.respond_to?(:error) ? failure.error : failure
        message = error.equal?(failure) ? failure&.message : "#{error.class}: #{error.message}"
        outcome = result.skipped? ? :skipped : failure && :failure
        CASES << Case.new(result.klass, result.name, result.time, result.source_location, outcome, message, error&.backtrace)
      end
      super
    end
  end

  module TestUnitRecorder
    def initialize(*)
      super
      current = nil
      add_listener(Test::Unit::TestCase::STARTED_OBJECT) do |test|
        place = test.method(test.method_name).source_location
        CASES << current = Case.new(test.class.name, test.local_name, 0, place)
      end
      add_listener(Test::Unit::TestCase::FINISHED_OBJECT) do |test|
        current&.seconds = test.elapsed_time
        current = nil
      end
      add_listener(Test::Unit::TestResult::FAULT) do |fault|
        next if fault.is_a?(Test::Unit::Notification) || current&.outcome == :failure
        # One in startup or shutdown belongs to no test.
        test = current || (CASES << Case.new(nil, fault.test_name, 0)).last
        skipped = fault.is_a?(Test::Unit::Omission) || fault.is_a?(Test::Unit::Pending)
        test.outcome, test.message, test.stack = skipped ? :skipped : :failure, fault.message, fault.location
      end
    end
  end

  class << self
    def text(value)
      value.to_s.dup.force_encoding("UTF-8").scrub
    end

    def escape(value)
      text(value).gsub(/\e\[[\d;]*m|[\x00-\x08\v\f\x0e-\x1f]/, "").gsub(/[&<>"\t\n\r]/) { |c| "&##{c.ord};" }
    end

    def own(path)
      File.expand_path(text(path), ROOT).delete_prefix("#{ROOT}/")
    end

    def junit
      cases = CASES.map do |test|
        file, line = test.place
        place = file ? %( file="#{escape(own(file))}" line="#{line}") : ""
        stack = (test.stack || []).map { |frame| escape(frame) }.join("\n")
        outcome = test.outcome && %(<#{test.outcome} message="#{escape(test.message)}">#{stack}</#{test.outcome}>)
        time = format("%.6f", test.seconds || 0)
        %(<testcase classname="#{escape(test.group)}" name="#{escape(test.name)}" time="#{time}"#{place}>#{outcome}</testcase>\n)
      end
      %(<?xml version="1.0" encoding="UTF-8"?>\n<testsuite name="ruby">\n#{cases.join}</testsuite>\n)
    end

    def lcov
      counts = Coverage.peek_result.to_h { |path, result| [own(path), result[:lines]] }
      # What Bundler loaded for the gemspec ran before anything was measured. What nobody loaded is not covered.
      unloaded = Dir.glob("{lib,app}/**/*.rb").map { |path| own(path) } - counts.keys - $LOADED_FEATURES.map { |path| own(path) }
      unloaded.each do |path|
        counts[path] = Coverage.line_stub(path)
      rescue SyntaxError
        next # A template, such as those of a generator.
      end
      tests = FILES.map { |path| own(path) }
      counts.map do |path, lines|
        next if File.absolute_path?(path) || tests.include?(path) || path.start_with?("test/", "spec/", "vendor/", ".bundle/")
        "SF:#{path}\n#{lines.each_with_index.map { |hits, i| "DA:#{i + 1},#{hits}\n" if hits }.join}end_of_record\n"
      end.join
    end

    def run
      measure = !COVERAGE.empty?
      require "coverage" if measure
      Coverage.start(lines: true) if measure
      process = Process.pid
      # Handlers run last to first, so this one follows those in which the frameworks run the tests.
      at_exit do
        next unless Process.pid == process
        File.binwrite(File.join(RESULTS, "junit.xml"), junit)
        File.binwrite(File.join(RESULTS, "lcov.info"), lcov) if measure
      end
      FILES.each { |file| require File.expand_path(file, ROOT) }
      ARGV.unshift("--name=/#{PATTERN}/") unless PATTERN.empty?
      Minitest::CompositeReporter.prepend(MinitestRecorder) if defined?(Minitest::CompositeReporter)
      Minitest.autorun if defined?(Minitest::Test)
      return unless defined?(Test::Unit::AutoRunner)
      require "test/unit/ui/testrunnermediator"
      Test::Unit::UI::TestRunnerMediator.prepend(TestUnitRecorder)
    end
  end
end

BozoTests.run
`;
