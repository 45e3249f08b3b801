let () = Scanf.scanf " %d %d" (fun items capacity ->
  let table = Array.make (capacity + 1) 0 in
  for item = 1 to items do
    let weight = 1 + item * 7919 mod 997 and value = 1 + item * 104729 mod 1009 in
    for room = capacity downto weight do
      let kept = table.(room) and taken = table.(room - weight) + value in
      table.(room) <- (if taken > kept then taken else kept)
    done
  done;
  Printf.printf "%d\n" table.(capacity))
